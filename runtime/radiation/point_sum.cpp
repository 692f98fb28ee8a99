#include "radiation/point_sum.hpp"

#include "numerics/elementary.hpp"
#include "numerics/green.hpp"
#include "numerics/parallel.hpp"
#include "radiation/fast_sum.hpp"

namespace lipscat::detail {
namespace {

class PointSum final : public FastSum {
 public:
  PointSum(const PointSources& given, Complex wavenumber, double accuracy, Index targets,
           const DirectSum& direct)
      : FastSum(wavenumber, accuracy, given.charges.cols()),
        given_(given),
        direct_(direct),
        // Where targets far outnumber sources, small boxes save more near pairs than they cost.
        most_points_(std::clamp<std::size_t>(64 * given.points.size() / targets, 16, 64)) {
    for (int i = 0; i < std::ssize(given.points); ++i) {
      sources().at(Box::around(given.points[i], top_level())).points.push_back(i);
    }
    for (Cell* root : sources().roots()) divide(*root);
  }

 private:
  void divide(Cell& cell) {
    const auto needs_this_box = [&](int i) {
      return !given_.least_boxes.empty() && given_.least_boxes[i] > cell.box.size() / 2;
    };
    cell.is_leaf = cell.points.size() <= most_points_ || cell.box.level == max_level ||
                   std::any_of(cell.points.begin(), cell.points.end(), needs_this_box);
    if (cell.is_leaf) return;
    for (const int i : std::exchange(cell.points, {})) {
      sources().child(cell, cell.box.child_toward(given_.points[i])).points.push_back(i);
    }
    for (Cell* child : cell.children) {
      if (child != nullptr) divide(*child);
    }
  }

  void expand_leaves(std::vector<Transfer> leaves) override {
    parallel_for(std::ssize(leaves), [&](Index k) {
      Cell& cell = *leaves[k].from;
      const Waves waves = expansions().waves(cell.box.level);
      const int order = expansions().order(cell.box.level);
      std::vector<Point> offsets;
      for (const int i : cell.points) offsets.push_back(given_.points[i] - cell.box.center());
      const Matrix regular = waves.regular(offsets, order + 1);
      cell.expansion = product(regular.leftCols(term_count(order)),
                               rows_of(given_.charges, cell.points), Transposed::left);
      for (int axis = 0; axis < 2 && given_.dipoles.rows() > 0; ++axis) {
        Matrix moments = rows_of(given_.dipoles, cell.points);
        for (Index i = 0; i < moments.rows(); ++i) {
          moments.row(i) *= coordinate(given_.directions[cell.points[i]], axis);
        }
        cell.expansion += product(waves.derivative(WaveKind::regular, axis, order),
                                  product(regular, moments, Transposed::left));
      }
    });
  }

  void add_near(std::span<const Cell* const> near, std::span<const Point> /*points*/,
                const Indices& indices, std::span<const Component> /*components*/,
                std::span<Matrix> /*sums*/) const override {
    Indices chosen;
    for (const Cell* cell : near) {
      chosen.insert(chosen.end(), cell->points.begin(), cell->points.end());
    }
    direct_(chosen, indices);
  }

  const PointSources& given_;
  const DirectSum& direct_;
  std::size_t most_points_;
};

/// exp(i(x - π/4)) for x = k · (point - origin).
LIPSCAT_VECTORISED void plane_wave(Point k, Point origin, std::span<const Point> points,
                                   Complex* values) {
  auto* out = reinterpret_cast<double*>(values);
#pragma omp simd
  for (std::size_t i = 0; i < points.size(); ++i) {
    phase(k.x * (points[i].x - origin.x) + k.y * (points[i].y - origin.y), out[2 * i],
          out[2 * i + 1]);
  }
}

}  // namespace

std::vector<Matrix> sum_point_sources(const PointSources& sources, Complex wavenumber,
                                      double accuracy, std::span<const Point> targets,
                                      std::span<const Component> components,
                                      const DirectSum& direct) {
  // Fast summation costs about as much as this many pairs for each source and each target, and this
  // many to set up.
  constexpr double pairs_per_point = 300;
  constexpr double fixed_pairs = 1e6;
  constexpr Index targets_per_task = 32;
  const auto count = static_cast<double>(sources.points.size());
  const auto places = static_cast<double>(targets.size());
  if (!is_damped(wavenumber) && wavenumber.real() > 0 &&
      count * places > fixed_pairs + pairs_per_point * (count + places)) {
    PointSum sum(sources, wavenumber, accuracy, std::ssize(targets), direct);
    const auto too_wide = [&](double size) { return size > Box{sum.top_level()}.size(); };
    if (std::none_of(sources.least_boxes.begin(), sources.least_boxes.end(), too_wide)) {
      return sum.at_points(targets, components);
    }
  }
  const Indices all_sources = first_indices(std::ssize(sources.points));
  const Indices all_targets = first_indices(std::ssize(targets));
  parallel_for((std::ssize(targets) + targets_per_task - 1) / targets_per_task, [&](Index k) {
    const Index first = k * targets_per_task;
    direct(all_sources,
           std::span(all_targets)
               .subspan(first, std::min(targets_per_task, std::ssize(targets) - first)));
  });
  return {};
}

std::vector<Matrix> field_of_sources(const PointSources& sources, Complex wavenumber,
                                     double accuracy, std::span<const Point> targets,
                                     std::span<const Component> components) {
  std::vector<Matrix> sums(components.size(),
                           Matrix::Zero(std::ssize(targets), sources.charges.cols()));
  const DirectSum direct = [&](std::span<const int> from, std::span<const int> to) {
    const Index count = std::ssize(from);
    Matrix strengths(2 * count, sources.charges.cols());
    strengths << sources.charges(as_indices(from), every), sources.dipoles(as_indices(from), every);
    std::vector<Matrix> kernels(components.size(), Matrix(2 * count, to.size()));
    std::vector<double> distances(count);
    std::vector<Complex> values(count);
    std::vector<Complex> slopes(count);
    for (Index t = 0; t < std::ssize(to); ++t) {
      for (Index s = 0; s < count; ++s) {
        distances[s] = length(targets[to[t]] - sources.points[from[s]]);
      }
      green_values(wavenumber, distances, values, slopes);
      for (Index s = 0; s < count; ++s) {
        const Point outward = 1 / distances[s] * (targets[to[t]] - sources.points[from[s]]);
        const Point direction = sources.directions[from[s]];
        const double cosine = dot(outward, direction);
        const Complex bend = slopes[s] / distances[s];
        // Bessel's equation gives G'' - G'/r.
        const Complex radial = -wavenumber * wavenumber * values[s] - 2.0 * bend;
        for (std::size_t c = 0; c < components.size(); ++c) {
          const bool is_value = components[c] == Component::value;
          const double along = coordinate(outward, axis_of(components[c]));
          kernels[c](s, t) = is_value ? values[s] : slopes[s] * along;
          kernels[c](count + s, t) =
              is_value
                  ? -slopes[s] * cosine
                  : -radial * cosine * along - bend * coordinate(direction, axis_of(components[c]));
        }
      }
    }
    for (std::size_t c = 0; c < components.size(); ++c) {
      sums[c](as_indices(to), every) += product(kernels[c], strengths, Transposed::left);
    }
  };

  Rectangle limits = nowhere;
  for (const Point point : sources.points) limits = hull(limits, {point, point});
  const double size = 2 * longer_side(limits);
  const Frame frame = {center(limits) - Point{size / 2, size / 2}, size};
  PointSources scaled = sources;
  scaled.dipoles /= size;
  std::vector<Point> places(targets.begin(), targets.end());
  for (std::vector<Point>* points : {&scaled.points, &places}) {
    for (Point& point : *points) point = frame.from_user(point);
  }
  const std::vector<Matrix> far =
      sum_point_sources(scaled, size * wavenumber, accuracy, places, components, direct);
  for (std::size_t c = 0; c < far.size(); ++c) {
    sums[c] += far[c] / (components[c] == Component::value ? 1 : size);
  }
  return sums;
}

Matrix fourier_of(const PointSources& sources, double wavenumber, std::span<const double> angles,
                  Point origin) {
  constexpr Index angles_per_task = 16;
  constexpr Index points_at_once = 1024;
  Matrix result = Matrix::Zero(std::ssize(angles), sources.charges.cols());
  parallel_for((result.rows() + angles_per_task - 1) / angles_per_task, [&](Index task) {
    auto own = result.middleRows(task * angles_per_task,
                                 std::min(angles_per_task, result.rows() - task * angles_per_task));
    for (Index first = 0; first < std::ssize(sources.points); first += points_at_once) {
      const Index count = std::min(points_at_once, std::ssize(sources.points) - first);
      Matrix waves(count, own.rows());
      Matrix slopes(sources.dipoles.rows() > 0 ? count : 0, own.rows());
      for (Index j = 0; j < own.rows(); ++j) {
        const double angle = angles[task * angles_per_task + j];
        const Point k = -wavenumber * direction_at(angle);
        plane_wave(k, origin, std::span(sources.points).subspan(first, count), waves.col(j).data());
        for (Index i = 0; i < slopes.rows(); ++i) {
          slopes(i, j) = waves(i, j) * Complex(0, dot(k, sources.directions[first + i]));
        }
      }
      multiply(own, waves, sources.charges.middleRows(first, count), 1, 1, Transposed::left);
      if (slopes.rows() > 0) {
        multiply(own, slopes, sources.dipoles.middleRows(first, count), 1, 1, Transposed::left);
      }
    }
  });
  return result * std::polar(1.0, pi / 4);
}

}  // namespace lipscat::detail
