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

bool is_function(const PartView& view) { return std::holds_alternative<BatchFunction>(*view.form); }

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
  for (const PartView& view : rim_) {
    if (!overlap(view.bounds, square_)) continue;
    if (!view.covers && outline_enters(view.region, square_)) {
      views_.push_back(view);
    } else if (view.covers || contains(view.region, center)) {
      views_.push_back({view.bounds, view.bounds, view.form, true});
      break;
    }
  }
}

Vector Window::around(std::span<const Point> points) const {
  Vector values(points.size());
  evaluate_parts(rim_, points, {values.data(), points.size()});
  return values;
}

bool Window::opaque() const { return std::any_of(views_.begin(), views_.end(), is_function); }

bool Window::cut() const {
  return std::any_of(views_.begin(), views_.end(),
                     [](const PartView& view) { return !view.covers && !is_function(view); });
}

Vector Window::at(std::vector<Point> points) const {
  for (Point& point : points) point = {center_.x + size_ * point.x, center_.y + size_ * point.y};
  Vector values(points.size());
  at_user_points(points, {values.data(), points.size()});
  return values;
}

void Window::at_user_points(std::span<const Point> points, std::span<Complex> values) const {
  evaluate_parts(views_, points, values);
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
  for (const PartView& view : views_) {
    const Rectangle seen = intersection(view.bounds, square_);
    const auto* samples = std::get_if<Samples>(view.form);
    auto& grid = grids.emplace_back();
    for (const int axis : {0, 1}) {
      double lines = is_function(view) ? scan_lines : lines_for_a_constant;
      if (samples != nullptr) lines = std::max(lines, cells(*samples, axis));
      const int count =
          1 + static_cast<int>(lines * extent(seen, axis) / extent(view.bounds, axis));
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
  for (const PartView& view : views_) {
    if (is_function(view)) spacing = std::min(spacing, extent(view.bounds, axis) / scan_lines);
  }
  return spacing / size_;
}

void Window::add_cell_edges(const PartView& view, int axis, std::vector<double>& places) const {
  const auto* samples = std::get_if<Samples>(view.form);
  if (samples == nullptr) return;
  const double step = extent(view.bounds, axis) / cells(*samples, axis);
  const double start = coordinate(view.bounds.lower, axis) +
                       (samples->interpolation == Interpolation::cubic ? step / 2 : 0);
  const Rectangle seen = intersection(view.bounds, square_);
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
  for (const PartView& view : views_) {
    if (!view.covers) {
      add_crossings(view.region, axis, coordinate(center_, 1 - axis) + size_ * across, places);
    }
  }
  for (double& place : places) place = to_local(axis, place);
  return places;
}

std::vector<double> Window::breaks(int axis, double across) const {
  std::vector<double> edges;
  for (const PartView& view : views_) add_cell_edges(view, axis, edges);
  std::vector<double> places = within_square(axis, edges);
  for (const double place : outline_crossings(axis, across)) {
    if (std::abs(place) < 0.5 - inset_) places.push_back(place);
  }
  return places;
}

std::vector<double> Window::turning_places(int axis) const {
  std::vector<double> places;
  for (const PartView& view : views_) {
    if (view.covers) continue;
    for (const Point point : turning_points(view.region)) {
      if (contains(square_, point)) places.push_back(coordinate(point, axis));
    }
  }
  return within_square(axis, places);
}

}  // namespace lipscat::detail
