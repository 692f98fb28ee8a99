// Unoptimised, so that its copies of Eigen's functions are there for the linker to confuse with
// ours.
#include <Eigen/Core>
#include <lipscat/lipscat.hpp>

int main(int argc, char** /*argv*/) {
  const bool has_tree_alone = argc > 1;
  const auto medium = lipscat::Medium::from_contrast(
      lipscat::Rectangle{{-0.5, -0.5}, {0.5, 0.5}},
      [](double x, double y) { return 1.5 * std::exp(-160 * (x * x + y * y)); });
  Eigen::MatrixXcd values = Eigen::MatrixXcd::Zero(40, 40);
  values.diagonal().setConstant(lipscat::solve(medium, 40, lipscat::PlaneWave{}).total({0.5, 0}));
  const Eigen::MatrixXcd product = values * Eigen::MatrixXcd::Ones(40, 40);
  // That was the grid, if it is there. The tree and the boundary each do a rod.
  double worst = std::abs(product.mean() - std::complex(-0.987981214697, 0.606002728189)) / 1e-6;
  for (const lipscat::Engine engine : {lipscat::Engine::tree, lipscat::Engine::boundary}) {
    const bool is_absent = has_tree_alone && engine != lipscat::Engine::tree;
    try {
      const lipscat::Field field =
          lipscat::solve(lipscat::Medium::from_contrast(lipscat::Disc{{0, 0}, 0.4}, 1.25), 20,
                         lipscat::PlaneWave{}, {.tolerance = 1e-3, .engine = engine});
      if (is_absent) return 1;
      worst = std::max(worst,
                       std::abs(field.total({1, 0.5}) - std::complex(0.721374, 0.140620)) / 1e-3);
    } catch (const lipscat::InvalidInput& error) {
      if (!is_absent || std::string(error.what()).find("LIPSCAT_ENGINES") == std::string::npos) {
        return 1;
      }
    }
  }
  return worst < 1 ? 0 : 1;
}
