#include "engines/grid/preconditioner.hpp"

#include <tuple>

#include "numerics/green.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::grid {
namespace {

/// Interpolation to and from the preconditioner's grid reaches this many cells, and is good to
/// about 1e-3. The rim lies a few cells beyond that, where the field is purely outgoing.
constexpr Index interpolation_reach = 5;
constexpr Index padding = interpolation_reach + 2;

/// The stencil that is even in x and in y, from its centre, its two sides and its corner.
Stencil even_stencil(const Vector& c) {
  return (Stencil() << c[3], c[1], c[3], c[2], c[0], c[2], c[3], c[1], c[3]).finished();
}

/// A and B, by least squares on the ring of local wavenumbers, where B averages 1.
std::pair<Stencil, Stencil> fit_stencils(const Grid& grid, Complex wavenumber, double least,
                                         double greatest) {
  constexpr int ring_samples = 10;
  constexpr int band_samples = 10;
  // The rest of the band counts just enough to keep A from vanishing where it should not.
  constexpr double band_weight = 1e-3;
  Matrix normal = Matrix::Zero(8, 8);
  Matrix mean = Matrix::Zero(8, 1);
  const auto add = [&](Point s, double weight) {
    const double x = 2 * std::cos(s.x * grid.axes[0].step);
    const double y = 2 * std::cos(s.y * grid.axes[1].step);
    const Eigen::Vector4cd symbols(1, x, y, x * y);
    Vector row(8);
    row << symbols, -(dot(s, s) - wavenumber * wavenumber) * grid.cell_area() * symbols;
    for (Index k = 0; k < row.size(); ++k) {
      normal.col(k) += weight * weight * row[k] * row.conjugate();
    }
    if (weight == 1) mean.bottomRows(4) += symbols / (ring_samples * ring_samples);
  };
  for (int i = 0; i < ring_samples; ++i) {
    const double radius = std::lerp(0.98 * least, 1.02 * greatest, i / (ring_samples - 1.0));
    for (int j = 0; j < ring_samples; ++j) {
      const double angle = pi / 2 * (j + 0.5) / ring_samples;
      add(radius * direction_at(angle), 1);
    }
  }
  for (int i = 0; i < band_samples; ++i) {
    for (int j = 0; j < band_samples; ++j) {
      add(pi / band_samples * Point{(i + 0.5) / grid.axes[0].step, (j + 0.5) / grid.axes[1].step},
          band_weight);
    }
  }
  Matrix fit = mean;
  Lu(std::move(normal)).solve(fit);
  fit /= mean.cwiseProduct(fit).sum();
  return {even_stencil(fit.topRows(4)), even_stencil(grid.cell_area() * fit.bottomRows(4))};
}

/// The one-sided stencil at a node of the rim that best annihilates the fields of sources inside.
Stencil rim_stencil(const Grid& grid, Complex wavenumber, std::array<Index, 2> node) {
  constexpr int spread = 8;
  constexpr Index depth = 4;
  // Sources lie all over the inside, and more densely near the node.
  std::array<std::vector<double>, 2> lines;
  for (const int axis : {0, 1}) {
    const Axis& own = grid.axes[axis];
    const Index last = own.count - 1 - depth;
    for (int k = 0; k < spread; ++k) {
      lines[axis].push_back(std::lerp(own[depth], own[last], k / (spread - 1.0)));
    }
    for (const Index step : {-8, -3, 3, 8}) {
      lines[axis].push_back(own[std::clamp(node[axis] + step, depth, last)]);
    }
  }
  std::vector<std::array<Index, 2>> offsets;
  std::vector<double> distances;
  for (Index j = std::max<Index>(node[1] - 1, 0); j < std::min(node[1] + 2, grid.axes[1].count);
       ++j) {
    for (Index i = std::max<Index>(node[0] - 1, 0); i < std::min(node[0] + 2, grid.axes[0].count);
         ++i) {
      offsets.push_back({1 + i - node[0], 1 + j - node[1]});
      for (const double y : lines[1]) {
        for (const double x : lines[0]) {
          distances.push_back(length({grid.axes[0][i] - x, grid.axes[1][j] - y}));
        }
      }
    }
  }
  Matrix fields(distances.size() / offsets.size(), offsets.size());
  green_values(wavenumber, distances, {fields.data(), distances.size()}, {});
  // The smallest singular vector, by inverse iteration.
  constexpr int iterations = 4;
  constexpr double rounding = 1e-14;
  Matrix normal(fields.cols(), fields.cols());
  multiply(normal, fields.conjugate(), fields, 0, 1 / fields.squaredNorm(), Transposed::left);
  normal.diagonal().array() += rounding;
  const Lu lu(std::move(normal));
  Matrix weights = Vector::LinSpaced(fields.cols(), 1, 2).array().pow(3).inverse();
  for (int step = 0; step < iterations; ++step) {
    lu.solve(weights);
    weights.normalize();
  }
  Stencil stencil = Stencil::Zero();
  for (Index k = 0; k < weights.size(); ++k) stencil(offsets[k][0], offsets[k][1]) = weights(k);
  return stencil;
}

/// The rim's stencils. They change slowly along a side, and are mirror images on opposite ones.
class Rim {
 public:
  Rim(const Grid& grid, Complex wavenumber) : counts_{grid.axes[0].count, grid.axes[1].count} {
    for (const int axis : {0, 1}) {
      stencils_[axis].resize(slot((counts_[axis] - 1) / 2) + 1);
      parallel_for(std::ssize(stencils_[axis]), [&](Index k) {
        std::array<Index, 2> node = {0, 0};
        node[axis] = k < one_by_one ? k : one_by_one + (k - one_by_one) * stride;
        stencils_[axis][k] = rim_stencil(grid, wavenumber, node);
      });
    }
  }

  bool holds(Index i, Index j) const {
    return i == 0 || j == 0 || i + 1 == counts_[0] || j + 1 == counts_[1];
  }

  Stencil at(Index i, Index j) const {
    const Index x = std::min(i, counts_[0] - 1 - i);
    const Index y = std::min(j, counts_[1] - 1 - j);
    Stencil stencil = y == 0 ? stencils_[0][slot(x)] : stencils_[1][slot(y)];
    if (x != i) stencil.colwise().reverseInPlace();
    if (y != j) stencil.rowwise().reverseInPlace();
    return stencil;
  }

 private:
  /// Near a corner each node has its own, and beyond that this many share one.
  static constexpr Index one_by_one = 8;
  static constexpr Index stride = 4;
  static Index slot(Index k) { return k < one_by_one ? k : one_by_one + (k - one_by_one) / stride; }

  std::array<Index, 2> counts_;
  std::array<std::vector<Stencil>, 2> stencils_;
};

}  // namespace

Grid Preconditioner::grid_for(const Grid& grid, double wavenumber, double largest_wavenumber) {
  // More points on the shortest wavelength than this save no iterations.
  constexpr double most_points = 5;
  // Fewer cost a few iterations, and save more in the factors. The stencil's error in phase adds up
  // across the medium, so a wider one gets more. These figures were chosen on random media.
  constexpr double fewest_points = 3.2;
  constexpr double waves_for_fewest = 30;
  // With fewer on the background's wavelength, a negative contrast takes many more iterations.
  constexpr double background_points = 4.2;
  // With a step of this many of the solution's, it already costs little beside a product.
  constexpr double cheap = 2.5;
  constexpr double least_cells = 32;
  const double side = std::max(grid.axes[0][grid.axes[0].count] - grid.axes[0].first,
                               grid.axes[1][grid.axes[1].count] - grid.axes[1].first);
  const double shortest = 2 * pi / largest_wavenumber;
  const double needed =
      fewest_points * std::pow(std::max(1.0, side / (waves_for_fewest * shortest)), 1.0 / 6);
  const double coarsest =
      std::min({shortest / needed, 2 * pi / (background_points * wavenumber), cheap * grid.step()});
  const double step = std::min(std::max(shortest / most_points, coarsest), side / least_cells);
  // A grid that is hardly coarser would not repay interpolating to it.
  constexpr double worthwhile = 1.15;
  Grid own = grid;
  for (Axis& axis : own.axes) {
    if (step < worthwhile * grid.step()) continue;
    axis = {axis.first, step,
            static_cast<Index>(std::ceil((axis[axis.count] - axis.first) / step))};
  }
  return own.padded(padding);
}

Preconditioner::Preconditioner(const Grid& grid, const Vector& strength, Complex wavenumber)
    : wavenumber_(std::abs(wavenumber)) {
  const Eigen::ArrayXcd squares = strength.array() + wavenumber * wavenumber;
  const double greatest =
      std::max(std::abs(wavenumber), std::sqrt(std::max(0.0, squares.real().maxCoeff())));
  const double least =
      std::min(wavenumber.real(), std::sqrt(std::max(0.0, squares.real().minCoeff())));
  grid_ = grid_for(grid, wavenumber_, greatest);
  strength_ = way_to(grid).restricted(strength);
  const auto values = as_array(grid_, strength_.data());
  Stencil stiffness;
  std::tie(stiffness, mass_) = fit_stencils(grid_, wavenumber, least, greatest);
  const Rim rim(grid_, wavenumber);
  factors_.emplace(values.rows(), values.cols(), [&](Index i, Index j) -> Stencil {
    if (rim.holds(i, j)) return rim.at(i, j);
    return stiffness - mass_.cwiseProduct(values.block<3, 3>(i - 1, j - 1));
  });
}

Prolongation Preconditioner::way_to(const Grid& grid) const {
  return {grid_, grid, interpolation_reach};
}

// A change δQ adds δQ/2κ to the wavenumber.
double Preconditioner::drift(const Grid& grid, const Vector& strength) const {
  const Matrix change = way_to(grid).restricted(strength) - strength_;
  const RealMatrix delay = as_array(grid_, change.data()).cwiseAbs() / (2 * wavenumber_);
  return grid_.step() *
         std::max(delay.colwise().sum().maxCoeff(), delay.rowwise().sum().maxCoeff());
}

Matrix Preconditioner::respond(const Matrix& densities) const {
  Matrix values = Matrix::Zero(densities.rows(), densities.cols());
  const Index inner = grid_.axes[0].count - 2;
  parallel_for(values.cols(), [&](Index k) {
    const auto from = as_array(grid_, densities.col(k).data());
    auto to = as_array(grid_, values.col(k).data());
    Vector sides(from.rows());
    for (Index j = 1; j + 1 < from.cols(); ++j) {
      sides = from.col(j - 1) + from.col(j + 1);
      to.col(j).segment(1, inner) =
          mass_(1, 1) * from.col(j).segment(1, inner) + mass_(1, 0) * sides.segment(1, inner) +
          mass_(0, 1) * (from.col(j).head(inner) + from.col(j).tail(inner)) +
          mass_(0, 0) * (sides.head(inner) + sides.tail(inner));
    }
  });
  factors_->solve(values);
  return values;
}

}  // namespace lipscat::detail::grid
