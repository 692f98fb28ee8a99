#include "engines/boundary/far_layers.hpp"

#include "engines/boundary/wave_terms.hpp"
#include "numerics/parallel.hpp"
#include "radiation/lattice_sum.hpp"
#include "solver/skeleton.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The nodes ξ and their steps, on a path that passes below the poles on the right and above those
/// on the left. `width` is the greatest distance along x.
std::vector<std::pair<Complex, Complex>> path_for(double width, double steepest, double slowest,
                                                  double accuracy) {
  // As in lattice_sum.cpp: rounding grows by the exponential of the depth times the width, and a
  // panel that is half as long again as its distance from the poles needs a point for each digit.
  constexpr double depth_times_width = 2.5;
  constexpr double length_over_distance = 1.5;
  const Quadrature gauss = gauss_rule(1 - static_cast<int>(std::log10(accuracy)));
  const double depth = std::min(depth_times_width / width, slowest / 2);
  std::vector<std::pair<Complex, Complex>> nodes;
  const auto add_panel = [&](Complex from, Complex to) {
    for (std::size_t k = 0; k < gauss.nodes.size(); ++k) {
      const Complex xi = from + (gauss.nodes[k] + 0.5) * (to - from);
      for (const double sign : {-1, 1}) {
        nodes.emplace_back(sign * xi, gauss.weights[k] * (to - from));
      }
    }
  };
  add_panel(0, {depth, -depth});
  const double step = length_over_distance * depth;
  for (int k = 0; depth + k * step < steepest; ++k) {
    add_panel({depth + k * step, -depth}, {depth + (k + 1) * step, -depth});
  }
  return nodes;
}

/// G_r on one side.
struct Reflection {
  Reflection(const Interfaces& interfaces, const FarLayers& layers, double accuracy);

  WaveTerms leaving;
  WaveTerms returning;
  Vector weights;
};

Reflection::Reflection(const Interfaces& interfaces, const FarLayers& layers, double accuracy) {
  const Frame& frame = interfaces.frame;
  const Stack& stack = layers.beyond;
  const EdgeWindow& window = interfaces.window.value();
  const bool is_above = layers.sign > 0;
  const auto path = path_for(extent(window.zone, 0) + 2 * window.length,
                             layers.steepest * frame.size, stack.slowest() * frame.size, accuracy);
  std::array<std::vector<ComplexWave>, 2> waves;
  weights.resize(std::ssize(path));
  for (Index j = 0; j < weights.size(); ++j) {
    const auto [xi, step] = path[j];
    const LayeredWave wave =
        outgoing_wave(stack, xi / frame.size, normal_wavenumbers(stack, xi / frame.size), is_above);
    const Complex gamma = is_above ? wave.gammas.front() : wave.gammas.back();
    const Cauchy face = is_above ? wave.faces.front() : wave.faces.back();
    const Complex slope = layers.sign * face.flux / interfaces.domains[layers.domain].a;
    const Complex outgoing = Complex(0, 1) * gamma * face.value;
    const Complex beta = gamma * frame.size;
    weights[j] = Complex(0, 0.25 / pi) * step / beta * (outgoing - slope) / (outgoing + slope);
    waves[0].push_back({-xi, -layers.sign * beta});
    waves[1].push_back({xi, -layers.sign * beta});
  }
  const Point origin = {center(window.zone).x, frame.from_user({0, layers.height}).y};
  leaving = plane_wave_terms(layers.domain, std::move(waves[0]), origin);
  returning = plane_wave_terms(layers.domain, std::move(waves[1]), origin);
}

std::vector<Reflection> reflections_of(const PanelMesh& mesh) {
  std::vector<Reflection> all;
  for (const FarLayers& layers : mesh.interfaces().far_layers) {
    all.emplace_back(mesh.interfaces(), layers, mesh.accuracy());
  }
  return all;
}

class Reflected final : public Factorization {
 public:
  Reflected(std::unique_ptr<Factorization> factors, const System& system, double threshold)
      : factors_(std::move(factors)) {
    const PanelMesh& mesh = system.mesh();
    const std::vector<Reflection> reflections = reflections_of(mesh);
    // A wave is read over a length of order one, and its derivative is as large as its wavenumber.
    RealVector columns;
    for (const Reflection& own : reflections) {
      columns = joined(columns, own.weights.cwiseAbs() * mesh.interfaces().fastest_along);
    }
    const auto rows = [&](Index first, Index count) {
      Matrix block(count * system.leaf_nodes(), columns.size());
      Index column = 0;
      for (const Reflection& own : reflections) {
        block.middleCols(column, own.weights.size()) = own.returning.traces(mesh, {first, count});
        column += own.weights.size();
      }
      return block;
    };
    const Skeleton nodes(system.leaf_nodes(), system.all_weights(&LeafWeights::nodes), columns,
                         rows, threshold);
    responses_ =
        combined_on_walls(mesh, nodes.spread(Matrix::Identity(nodes.rank(), nodes.rank())));
    Matrix none(0, responses_.cols());
    factors_->solve(responses_, none);

    readings_ = Matrix::Zero(nodes.rank(), responses_.rows());
    Index column = 0;
    for (const Reflection& own : reflections) {
      const Matrix weighted =
          nodes.entries().middleCols(column, own.weights.size()) * own.weights.asDiagonal();
      column += own.weights.size();
      parallel_for(mesh.size(), [&](Index panel) {
        if (!own.leaving.reads(mesh, panel)) return;
        multiply(readings_.middleCols(panel * system.leaf_nodes(), system.leaf_nodes()), weighted,
                 own.leaving.reactions(mesh, {panel, 1}), 1, 1, Transposed::right);
      });
    }
    Matrix border = Matrix::Identity(nodes.rank(), nodes.rank());
    multiply(border, readings_, responses_, 1, -1);
    lu_ = Lu(std::move(border), nodes.weights());
  }

  void solve(MutableView density, MutableView field) const override {
    factors_->solve(density, field);
    Matrix returning = product(readings_, View(density));
    lu_.solve(returning);
    multiply(density, responses_, returning, 1);
  }

 private:
  std::unique_ptr<Factorization> factors_;
  Matrix responses_;  ///< to the reflected field, from its values on a skeleton of the nodes
  Matrix readings_;   ///< those values, from the unknowns
  Lu lu_;
};

}  // namespace

void add_reflected(const PanelMesh& mesh, const Matrix& unknowns, Matrix& traces) {
  for (const Reflection& own : reflections_of(mesh)) {
    own.returning.add_traces(mesh, own.weights.asDiagonal() * own.leaving.read(mesh, unknowns),
                             traces);
  }
}

std::unique_ptr<Factorization> with_reflections(std::unique_ptr<Factorization> factors,
                                                const System& system, double threshold) {
  if (system.mesh().interfaces().far_layers.empty()) return factors;
  return std::make_unique<Reflected>(std::move(factors), system, threshold);
}

}  // namespace lipscat::detail::boundary
