#include "medium/window.hpp"

#include <algorithm>

namespace lipscat::detail {
namespace {

/// A few ulps of the square's coordinates, in units of its side.
double inset_for(Point center, double size) {
  constexpr double rounding = 1e-15;
  constexpr double least = 1e-13;  // of the arithmetic on outlines
  constexpr double most = 1e-3;    // on the smallest box that refinement makes
  return std::clamp(rounding * (std::abs(center.x) + std::abs(center.y)) / size, least, most);
}

bool is_function(const Layer& layer) { return std::holds_alternative<BatchFunction>(*layer.form); }

double cells(const Samples& samples, int axis) {
  return static_cast<double>(axis == 0 ? samples.columns : samples.rows);
}

}  // namespace

Window::Window(const Medium& medium, Point center, double size)
    : center_(center),
      size_(size),
      inset_(inset_for(center, size)),
      square_(inflated({center, center}, size * (0.5 - inset_ / 2))) {
  // `around` reaches this far beyond the square, in units of its side.
  constexpr double reach = 1.0 / 128;
  const Rectangle wider = inflated(square_, reach * size);
  for (auto part = medium.parts().rbegin(); part != medium.parts().rend(); ++part) {
    const Rectangle limits = bounds(part->region);
    if (!overlap(limits, wider)) continue;
    const Contrast::Form* form = &part->contrast.form();
    if (outline_enters(part->region, wider)) {
      rim_.push_back({simplified(part->region, inflated(square_, size / 4)), limits, form});
    } else if (contains(part->region, center)) {
      rim_.push_back({limits, limits, form, true});
      break;
    }
  }
  for (const Layer& layer : rim_) {
    if (!overlap(layer.bounds, square_)) continue;
    if (!layer.covers && outline_enters(layer.region, square_)) {
      layers_.push_back(layer);
    } else if (layer.covers || contains(layer.region, center)) {
      layers_.push_back({layer.bounds, layer.bounds, layer.form, true});
      break;
    }
  }
}

Vector Window::around(std::span<const Point> points) const {
  Vector values(points.size());
  evaluate_layers(rim_, points, {values.data(), points.size()});
  return values;
}

bool Window::opaque() const { return std::any_of(layers_.begin(), layers_.end(), is_function); }

bool Window::cut() const {
  return std::any_of(layers_.begin(), layers_.end(),
                     [](const Layer& layer) { return !layer.covers && !is_function(layer); });
}

Vector Window::at(std::vector<Point> points) const {
  for (Point& point : points) point = {center_.x + size_ * point.x, center_.y + size_ * point.y};
  return at_user_points(points);
}

Vector Window::at_user_points(std::span<const Point> points) const {
  Vector values(points.size());
  evaluate_layers(layers_, points, {values.data(), points.size()});
  return values;
}

Matrix Window::on_grid(std::span<const double> x, std::span<const double> y) const {
  std::vector<Point> points(x.size() * y.size());
  for (std::size_t j = 0; j < y.size(); ++j) {
    for (std::size_t i = 0; i < x.size(); ++i) points[j * x.size() + i] = {x[i], y[j]};
  }
  return reshaped(at(std::move(points)), std::ssize(x), std::ssize(y));
}

std::vector<std::array<std::vector<double>, 2>> Window::scan_grids() const {
  constexpr double lines_for_a_constant = 16;
  std::vector<std::array<std::vector<double>, 2>> grids;
  for (const Layer& layer : layers_) {
    const Rectangle seen = intersection(layer.bounds, square_);
    const auto* samples = std::get_if<Samples>(layer.form);
    auto& grid = grids.emplace_back();
    for (const int axis : {0, 1}) {
      double lines = is_function(layer) ? scan_lines : lines_for_a_constant;
      if (samples != nullptr) lines = std::max(lines, cells(*samples, axis));
      const int count =
          1 + static_cast<int>(lines * extent(seen, axis) / extent(layer.bounds, axis));
      for (int i = 0; i < count; ++i) {
        grid[axis].push_back(to_local(axis, coordinate(seen.lower, axis)) +
                             (i + 0.5) / count * extent(seen, axis) / size_);
      }
    }
  }
  return grids;
}

double Window::feature_spacing(int axis) const {
  double spacing = HUGE_VAL;
  for (const Layer& layer : layers_) {
    if (is_function(layer)) spacing = std::min(spacing, extent(layer.bounds, axis) / scan_lines);
  }
  return spacing / size_;
}

void Window::add_cell_edges(const Layer& layer, int axis, std::vector<double>& places) const {
  const auto* samples = std::get_if<Samples>(layer.form);
  if (samples == nullptr) return;
  const double step = extent(layer.bounds, axis) / cells(*samples, axis);
  const double start = coordinate(layer.bounds.lower, axis) +
                       (samples->interpolation == Interpolation::cubic ? step / 2 : 0);
  const Rectangle seen = intersection(layer.bounds, square_);
  const auto first = std::llround(std::ceil((coordinate(seen.lower, axis) - start) / step));
  const auto last = std::llround(std::floor((coordinate(seen.upper, axis) - start) / step));
  for (auto i = first; i <= last; ++i) places.push_back(start + static_cast<double>(i) * step);
}

std::vector<double> Window::within_square(int axis, const std::vector<double>& places) const {
  std::vector<double> kept;
  for (const double place : places) {
    if (std::abs(to_local(axis, place)) < 0.5 - inset_) kept.push_back(to_local(axis, place));
  }
  return kept;
}

std::vector<double> Window::outline_crossings(int axis, double across) const {
  std::vector<double> places;
  for (const Layer& layer : layers_) {
    if (!layer.covers) {
      add_crossings(layer.region, axis, coordinate(center_, 1 - axis) + size_ * across, places);
    }
  }
  for (double& place : places) place = to_local(axis, place);
  return places;
}

std::vector<double> Window::breaks(int axis, double across) const {
  std::vector<double> edges;
  for (const Layer& layer : layers_) add_cell_edges(layer, axis, edges);
  std::vector<double> places = within_square(axis, edges);
  for (const double place : outline_crossings(axis, across)) {
    if (std::abs(place) < 0.5 - inset_) places.push_back(place);
  }
  return places;
}

std::vector<double> Window::turning_places(int axis) const {
  std::vector<double> places;
  for (const Layer& layer : layers_) {
    if (layer.covers) continue;
    for (const Point point : turning_points(layer.region)) {
      if (contains(square_, point)) places.push_back(coordinate(point, axis));
    }
  }
  return within_square(axis, places);
}

}  // namespace lipscat::detail
