// Unoptimised, so that its copies of Eigen's functions are there for the linker to confuse with
// ours.
#include <Eigen/Core>
#include <lipscat/lipscat.hpp>

int main() {
  const auto medium = lipscat::Medium::from_contrast(
      lipscat::Rectangle{{-0.5, -0.5}, {0.5, 0.5}},
      [](double x, double y) { return 1.5 * std::exp(-160 * (x * x + y * y)); });
  Eigen::MatrixXcd values = Eigen::MatrixXcd::Zero(40, 40);
  values.diagonal().setConstant(
      lipscat::Solver(medium, 40).solve(lipscat::PlaneWave{}).total({0.5, 0}));
  const Eigen::MatrixXcd product = values * Eigen::MatrixXcd::Ones(40, 40);
  return std::abs(product.mean() - std::complex(-0.987981214697, 0.606002728189)) < 1e-6 ? 0 : 1;
}
