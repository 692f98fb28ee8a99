#include "engines/elements/rim.hpp"

namespace lipscat::detail::elements {
namespace {

/// The mean of each basis function of x times exp(-iαₘx), with a row for each order.
Matrix fourier_means(const Axis& axis, const Orders& orders) {
  // Beyond the degrees of the polynomial and of the wave, each point gains more than a digit.
  constexpr int spare_points = 14;
  const double steepest = std::max(-orders.along(0), orders.along(orders.size() - 1));
  const double period = orders.cell().period();
  const Cache<int, Quadrature> rules;
  Matrix means = Matrix::Zero(orders.size(), axis.lines().back() + 1);
  for (int i = 0; i < axis.size(); ++i) {
    const double width = axis[i].upper - axis[i].lower;
    const int count = axis[i].order / 2 + static_cast<int>(steepest * width / 3) + spare_points;
    const Tabulation functions =
        axis.basis(i).at(rules.get(count, [&] { return gauss_rule(count); }));
    Matrix waves(orders.size(), count);
    for (int k = 0; k < count; ++k) {
      const double x = axis[i].place(functions.rule.nodes[k]);
      const Complex step = std::polar(1.0, -2 * pi / period * x);
      const int middle = orders.specular();
      waves(middle, k) =
          std::polar(functions.rule.weights[k] * width / period, -orders.along(middle) * x);
      for (int m = middle + 1; m < orders.size(); ++m) waves(m, k) = waves(m - 1, k) * step;
      for (int m = middle - 1; m >= 0; --m) waves(m, k) = waves(m + 1, k) * std::conj(step);
    }
    means.middleCols(axis.lines()[i], axis[i].order + 1) += product(waves, functions.values);
  }
  return means;
}

}  // namespace

Rim::Rim(const System& system, const Orders& orders, bool transposed)
    : nodes_(system.dissection().rim()),
      phase_(std::polar(
          1.0, (transposed ? -1 : 1) * orders.along(orders.specular()) * orders.cell().period())) {
  const Index size = std::ssize(nodes_);
  const Index width = system.space().nodes(0);
  const Index count = orders.size();
  for (int k = 0; k < size; ++k) {
    if (nodes_[k] % width == 0) left_.push_back(k);
    (nodes_[k] % width == width - 1 ? right_ : kept_).push_back(k);
  }
  // The fluxes are what each amplitude adds to the load. A face in a wall keeps amplitudes of zero.
  const Matrix means = fourier_means(system.space()[0], orders);
  readings_.setZero(2 * count, size);
  Matrix fluxes = Matrix::Zero(size, 2 * count);
  Vector values = Vector::Ones(2 * count);
  arriving_.setZero(2 * count);
  arriving_load_.setZero(size);
  for (const int face : {0, 1}) {
    const Layer& layer = orders.cell().faces()[face].layer();
    if (layer.is_wall) continue;
    const Index first = face * (size - width);
    const auto flux_of = [&](int m, Complex slope) -> Vector {
      return layer.a * slope * orders.cell().period() * means.row(m).adjoint();
    };
    readings_.block(face * count, first, count, width) = means;
    for (int m = 0; m < count; ++m) {
      const auto [value, slope] = orders.on_face(face, orders.outgoing(face, m));
      values[face * count + m] = value;
      fluxes.col(face * count + m).segment(first, width) = flux_of(m, slope);
    }
    if (face != orders.lit_face()) continue;
    const auto [value, slope] = orders.on_face(face, orders.arriving());
    arriving_[face * count + orders.specular()] = value;
    arriving_load_.segment(first, width) = flux_of(orders.specular(), slope);
  }
  if (transposed) fluxes = -std::exchange(readings_, Matrix(-fluxes.transpose())).transpose();

  Matrix whole(size + 2 * count, size + 2 * count);
  whole << system.dissection().rim_matrix(), -fluxes, readings_, Matrix((-values).asDiagonal());
  whole(every, as_indices(left_)) += phase_ * columns_of(whole, right_);
  whole(as_indices(left_), every) += std::conj(phase_) * rows_of(whole, right_);
  for (Index m = 0; m < 2 * count; ++m) kept_.push_back(static_cast<int>(size + m));
  factors_ = Lu(whole(as_indices(kept_), as_indices(kept_)));
}

void Rim::add_arriving(MutableView load) const { load(as_indices(nodes_), 0) += arriving_load_; }

Vector Rim::close(MutableView on_rim, const View& so_far, const Vector& given) const {
  Vector all(on_rim.rows() + given.size());
  all << on_rim, given - product(readings_, rows_of(so_far, nodes_));
  all(as_indices(left_)) += std::conj(phase_) * rows_of(all, right_);
  Matrix solution = rows_of(all, kept_);
  factors_.solve(solution);
  all(as_indices(kept_)) = solution;
  all(as_indices(right_)) = phase_ * rows_of(all, left_);
  on_rim = all.head(on_rim.rows());
  return all.tail(given.size());
}

}  // namespace lipscat::detail::elements
