#include "medium/liouville.hpp"

#include <map>
#include <tuple>

#include "medium/materials.hpp"

namespace lipscat::detail {
namespace {

bool differ(Complex a, Complex other, double tolerance) {
  return std::abs(std::sqrt(a) - std::sqrt(other)) >
         tolerance * std::max(1.0, std::sqrt(std::abs(a)));
}

/// A place in the region where √a steps by more than the tolerance from one pixel to the next.
std::optional<Point> step_between_pixels(const Coefficient& a, const Region& region,
                                         double tolerance) {
  if (!has_pixels(a)) return {};
  const auto& [rows, columns, values, interpolation] = std::get<Samples>(a.form());
  const Rectangle limits = bounds(region);
  const Point size = {extent(limits, 0) / static_cast<double>(columns),
                      extent(limits, 1) / static_cast<double>(rows)};
  for (std::size_t n = 0; n < values.size(); ++n) {
    const std::array cell = {n % columns, n / columns};
    const Point middle = limits.lower + Point{(static_cast<double>(cell[0]) + 0.5) * size.x,
                                              (static_cast<double>(cell[1]) + 0.5) * size.y};
    for (const int axis : {0, 1}) {
      if (cell[axis] == 0) continue;
      const Point edge = middle - on_axis(axis, coordinate(size, axis) / 2, 0);
      if (differ(values[n], values[n - (axis == 0 ? 1 : columns)], tolerance) &&
          contains(region, edge)) {
        return edge;
      }
    }
  }
  return {};
}

/// Where a line along an axis meets a region's outline.
struct OutlineCrossing {
  int axis;
  Point place;
  Point aside;     ///< a step along the line that just leaves the outline
  double spacing;  ///< between the lines
};

/// Those of so many evenly spaced lines along each axis.
std::vector<OutlineCrossing> outline_crossings(const Region& region, int lines) {
  constexpr double nudge = 1e-9;  // of the region's size
  const Rectangle limits = bounds(region);
  std::vector<OutlineCrossing> all;
  for (const int axis : {0, 1}) {
    const double spacing = extent(limits, 1 - axis) / lines;
    const Point aside = on_axis(axis, nudge * extent(limits, axis), 0);
    for (int line = 0; line < lines; ++line) {
      const double across = coordinate(limits.lower, 1 - axis) + (line + skew) * spacing;
      std::vector<double> crossings;
      add_crossings(region, axis, across, crossings);
      for (const double along : crossings) {
        all.push_back({axis, on_axis(axis, along, across), aside, spacing});
      }
    }
  }
  return all;
}

/// A place where √a steps across the region's outline, on one line each way.
std::optional<Point> step_at_outline(const Medium& medium, const Region& region, double tolerance) {
  constexpr double least_step = 1e-4;  // no smooth a changes by so much over a step aside
  for (const auto& [axis, place, aside, spacing] : outline_crossings(region, 1)) {
    if (differ(a_at(medium, place - aside), a_at(medium, place + aside),
               std::max(tolerance, least_step))) {
      return place;
    }
  }
  return {};
}

}  // namespace

std::optional<Liouville::Flaw> Liouville::plain_jump(const Medium& medium, double tolerance) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    if (constant(medium.coefficients()[i])) continue;
    const Region& region = medium.parts()[i].region;
    std::optional<Point> place = step_between_pixels(medium.coefficients()[i], region, tolerance);
    if (!place) place = step_at_outline(medium, region, tolerance);
    if (place) return Flaw{i, *place};
  }
  return {};
}

Liouville::Liouville(Medium medium, double tolerance)
    : medium_(std::move(medium)), fits_(medium_.parts().size()) {
  for (std::size_t i = 0; i < fits_.size(); ++i) {
    const Region& region = medium_.parts()[i].region;
    if (constant(medium_.coefficients()[i])) continue;
    const BatchFunction a = as_function(medium_.coefficients()[i], region);
    const auto root = [&](std::span<const Point> points, std::span<Complex> values) {
      a(points, values);
      for (Complex& value : values) {
        value = value.imag() == 0 && value.real() > 0 ? std::sqrt(value.real()) : std::sqrt(value);
      }
    };
    fits_[i] = std::make_shared<SmoothFit>(region, root, tolerance, lines_to_scan(medium_, i));
    if (const auto place = fits_[i]->rough_place()) {
      flaw_ = {i, *place};
      error_ = HUGE_VAL;
      return;
    }
    error_ += fits_[i]->error();
  }
  for (std::size_t i = 0; i < fits_.size(); ++i) measure_jumps(i);
}

std::vector<Jet> Liouville::root_of(std::optional<std::size_t> part,
                                    std::span<const Point> points) const {
  if (part && fits_[*part]) return fits_[*part]->at(points);
  return {points.size(),
          {part ? std::sqrt(constant(medium_.coefficients()[*part]).value_or(1)) : 1, {}, 0}};
}

// A jump in w is one in the field. A jump in its gradient is a sheet of sources, which q̃ lacks.
void Liouville::measure_jumps(std::size_t part) {
  constexpr int lines = 100;
  constexpr double typical_green = 0.3;  // close to a sheet
  double largest = 0;
  for (const auto& [axis, place, aside, spacing] :
       outline_crossings(medium_.parts()[part].region, lines)) {
    const std::array sides = {root_of(part_at(medium_, place - aside), {&place, 1})[0],
                              root_of(part_at(medium_, place + aside), {&place, 1})[0]};
    const double jump = std::abs(sides[1].value - sides[0].value);
    const double sheet =
        typical_green * spacing * std::abs(sides[1].gradient[axis] - sides[0].gradient[axis]);
    largest = std::max(largest, jump);
    error_ += sheet;
    if (jump + sheet > worst_jump_) {
      std::tie(worst_jump_, flaw_) = std::pair(jump + sheet, Flaw{part, place});
    }
  }
  error_ += largest;
}

std::vector<Jet> Liouville::root_at(std::span<const Point> points) const {
  std::map<std::optional<std::size_t>, std::pair<Indices, std::vector<Point>>> by_part;
  for (int i = 0; i < std::ssize(points); ++i) {
    auto& [indices, own] = by_part[part_at(medium_, points[i])];
    indices.push_back(i);
    own.push_back(points[i]);
  }
  std::vector<Jet> jets(points.size());
  for (const auto& [part, group] : by_part) {
    const std::vector<Jet> own = root_of(part, group.second);
    for (std::size_t k = 0; k < own.size(); ++k) jets[group.first[k]] = own[k];
  }
  return jets;
}

Medium Liouville::transformed(Complex wavenumber) const {
  Medium result;
  for (std::size_t i = 0; i < fits_.size(); ++i) {
    const auto& [region, contrast] = medium_.parts()[i];
    const BatchFunction changed = [q = as_function(contrast, region), fit = fits_[i],
                                   squared = wavenumber * wavenumber](std::span<const Point> points,
                                                                      std::span<Complex> values) {
      q(points, values);
      const std::vector<Jet> roots = fit->at(points, /*with_gradient=*/false);
      for (std::size_t k = 0; k < roots.size(); ++k) {
        values[k] -= roots[k].laplacian / (squared * roots[k].value);
      }
    };
    result.add(region,
               fits_[i] ? Contrast(with_features_of(changed, {contrast, medium_.coefficients()[i]}))
                        : contrast);
  }
  return result;
}

Incident Liouville::transformed(const Incident& incident) const {
  const auto sources = point_sources(incident);
  const auto root = [&](const auto& source) { return root_at({&source.position, 1})[0].value; };
  if (std::all_of(sources.begin(), sources.end(), [&](const auto& each) {
        return each.second.angle || root(each.second) == 1.0;
      })) {
    return incident;
  }
  const auto* given = std::get_if<PhasedArray>(&incident);
  PhasedArray array =
      given != nullptr ? *given : PhasedArray{{{1, std::get<PointSource>(incident)}}};
  for (auto& [weight, field] : array.elements) {
    if (const auto* source = std::get_if<PointSource>(&field)) weight /= root(*source);
  }
  return array;
}

}  // namespace lipscat::detail
