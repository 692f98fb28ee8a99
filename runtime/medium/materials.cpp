#include "medium/materials.hpp"

#include <numbers>

#include <tuple>

#include "medium/copies.hpp"
#include "medium/window.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace detail {
namespace {

/// A first look at a function takes this many lines each way.
constexpr int survey_lines = 40;

/// Zooms in on the largest |q| within `limits`, and returns the place if it keeps growing.
std::optional<Point> find_pole(const Rectangle& limits, const Window& window) {
  constexpr int lines = 8;
  // Each step looks four times closer. After the first few, any supported feature is flat.
  constexpr int settling_steps = 7;
  constexpr int steps = 14;
  constexpr double unbounded_growth = 30;
  Point peak = center(limits);
  double largest = 0;
  double settled = 0;
  for (int step = 0; step <= steps; ++step) {
    const double reach = std::ldexp(4 * longer_side(limits) / survey_lines, -2 * step);
    const std::vector<Point> points =
        step == 0 ? skewed_grid(limits, survey_lines)
                  : skewed_grid(intersection(limits, inflated({peak, peak}, reach)), lines);
    std::vector<Complex> values(points.size());
    window.at_user_points(points, values);
    for (std::ptrdiff_t i = 0; i < std::ssize(points); ++i) {
      if (std::abs(values[i]) > largest) {
        std::tie(peak, largest) = std::pair(points[i], std::abs(values[i]));
      }
    }
    if (step == settling_steps) settled = largest;
  }
  const auto rounded = [unit = 1e-8 * longer_side(limits)](double x) {
    return std::abs(x) < unit ? 0 : x;
  };
  if (settled == 0 || largest < unbounded_growth * settled) return {};
  return Point{rounded(peak.x), rounded(peak.y)};
}

/// A coefficient's own numbers, or else its values on a coarse grid where its part is visible.
std::vector<Complex> survey(const Medium& medium, std::size_t part,
                            const Coefficient& coefficient) {
  if (const auto value = constant(coefficient)) return {*value};
  if (const auto* samples = std::get_if<Samples>(&coefficient.form())) return samples->values;
  std::vector<Point> points = skewed_grid(bounds(medium.parts()[part].region), survey_lines);
  std::erase_if(points, [&](Point point) { return part_at(medium, point) != part; });
  std::vector<Complex> values(points.size());
  if (!points.empty()) std::get<BatchFunction>(coefficient.form())(points, values);
  return values;
}

}  // namespace

std::optional<std::size_t> part_at(const Medium& medium, Point point) {
  for (std::size_t i = medium.parts().size(); i-- > 0;) {
    const Region& region = medium.parts()[i].region;
    if (medium.period() ? point_in_part(medium, i, bounds(region), point).has_value()
                        : contains(region, point)) {
      return i;
    }
  }
  return {};
}

Complex a_at(const Medium& medium, Point point) {
  const auto part = part_at(medium, point);
  if (!part) return 1;
  if (const auto own = constant(medium.coefficients()[*part])) return *own;
  Complex value;
  as_function(medium.coefficients()[*part], medium.parts()[*part].region)({&point, 1}, {&value, 1});
  return value;
}

std::vector<Complex> a_at(const Medium& medium, std::span<const Point> points) {
  std::vector<Complex> values = Repainter::with_a_for_contrast(medium).contrast(points);
  std::replace(values.begin(), values.end(), Complex(0), Complex(1));  // 0 is outside all parts
  return values;
}

double variation_around(const Medium& medium, Point center, double radius, double phase_squared) {
  constexpr int count = 16;
  std::vector<Point> points = {center};
  for (int k = 0; k < count; ++k) {
    points.push_back(center + radius * direction_at(2 * std::numbers::pi * (k + skew) / count));
  }
  const std::vector<Complex> contrast = medium.contrast(points);
  const std::vector<Complex> a = a_at(medium, points);
  double most = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto part = part_at(medium, points[k]);
    most = std::max({most, part && medium.walls()[*part] ? 1.0 : 0.0, std::abs(a[k] / a[0] - 1.0),
                     phase_squared * std::abs(contrast[k] - contrast[0])});
  }
  return most;
}

std::vector<Point> skewed_grid(const Rectangle& r, int lines) {
  std::vector<Point> points;
  for (int j = 0; j < lines; ++j) {
    for (int i = 0; i < lines; ++i) {
      points.push_back({std::lerp(r.lower.x, r.upper.x, (i + skew) / lines),
                        std::lerp(r.lower.y, r.upper.y, (j + skew) / lines)});
    }
  }
  return points;
}

std::optional<std::size_t> first_part_with_a(const Medium& medium) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    if (constant(medium.coefficients()[i]) != Complex(1)) return i;
  }
  return {};
}

std::optional<std::size_t> last_map(const Medium& medium) {
  for (std::size_t k = medium.parts().size(); k-- > 0;) {
    if (std::holds_alternative<Rectangle>(medium.parts()[k].region) &&
        (std::holds_alternative<Samples>(medium.parts()[k].contrast.form()) ||
         std::holds_alternative<Samples>(medium.coefficients()[k].form()))) {
      return k;
    }
  }
  return {};
}

std::optional<std::size_t> first_varying_part(const Medium& medium) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    if (!constant(medium.parts()[i].contrast) || !constant(medium.coefficients()[i])) return i;
  }
  return {};
}

void require_no_poles(const Medium& medium) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    const Medium::Part& part = medium.parts()[i];
    if (!std::holds_alternative<BatchFunction>(part.contrast.form())) continue;
    const Rectangle limits = bounds(part.region);
    if (const auto pole = find_pole(limits, Window(medium, center(limits), longer_side(limits)))) {
      InvalidInput error(
          text("contrast grows without bound near ", *pole, "; it must be finite, so cap it"));
      error.part = part_at(medium, *pole).value_or(i);
      throw InvalidInput(error);
    }
  }
}

}  // namespace detail

Material Material::light(Complex permittivity, Polarization polarization, Complex permeability) {
  const bool hz = polarization == Polarization::hz;
  const Complex divisor = hz ? permittivity : permeability;
  detail::require(divisor != 0.0, hz ? "permittivity is 0; in Hz" : "permeability is 0; in Ez",
                  " it must not vanish");
  Material material = {permittivity * permeability - 1.0, 1.0 / divisor};
  material.a.polarization_ = polarization;
  return material;
}

Material Material::sound(Complex index, Complex density) {
  detail::require(density != 0.0, "density is 0; it must not vanish");
  return {(index - 1.0) * (index + 1.0), 1.0 / density};
}

// A passive material has Im a ≤ 0 and Im b ≥ 0.
std::vector<std::size_t> Medium::parts_with_gain() const {
  // b = a (1 + q) is real in Hz, but only up to the rounding of that product.
  constexpr double rounding = 1e-12;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const std::vector<Complex> q = detail::survey(*this, i, parts_[i].contrast);
    const std::vector<Complex> a = detail::survey(*this, i, coefficients_[i]);
    const Complex background_b = background_a_ * (1.0 + background_contrast_);
    const std::optional<Wall>& wall = walls_[i];
    bool gain = wall && wall->admittance().value_or(0).real() < 0;
    for (std::size_t k = 0; k < std::max(q.size(), a.size()) && !q.empty() && !a.empty(); ++k) {
      const Complex own = a[k % a.size()] * background_a_;
      const Complex b = a[k % a.size()] * (1.0 + q[k % q.size()]) * background_b;
      const bool paired = q.size() == a.size() || q.size() == 1 || a.size() == 1;
      gain = gain || own.imag() > rounding * std::abs(own) ||
             (paired && b.imag() < -rounding * std::abs(b));
    }
    if (gain) found.push_back(i);
  }
  return found;
}

}  // namespace lipscat
