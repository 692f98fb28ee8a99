// The medium's parts, and their values at points.
#include <algorithm>

#include "medium/cells.hpp"
#include "medium/copies.hpp"
#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/window.hpp"
#include "numerics/simd.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace detail {
namespace {

Complex sample(const Samples& samples, const Rectangle& limits, Point point) {
  const CellWeights x = cell_weights((point.x - limits.lower.x) / extent(limits, 0),
                                     samples.columns, samples.interpolation);
  const CellWeights y = cell_weights((point.y - limits.lower.y) / extent(limits, 1), samples.rows,
                                     samples.interpolation);
  Complex sum = 0;
  for (std::size_t j = 0; j < y.count; ++j) {
    for (std::size_t i = 0; i < x.count; ++i) {
      sum += y.weights[j] * x.weights[i] *
             samples.values[(y.first + j) * samples.columns + x.first + i];
    }
  }
  return sum;
}

void evaluate_part(const PartView& view, std::span<const Point> points, std::span<Complex> values) {
  if (points.empty()) return;
  if (const auto* constant = std::get_if<Complex>(view.form)) {
    std::fill(values.begin(), values.end(), *constant);
  } else if (const auto* samples = std::get_if<Samples>(view.form)) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      values[i] = sample(*samples, view.bounds, points[i]);
    }
  } else {
    std::get<BatchFunction> (*view.form)(points, values);
    if (all_finite({reinterpret_cast<const double*>(values.data()), 2 * values.size()})) return;
    const auto bad = std::find_if_not(values.begin(), values.end(),
                                      [](Complex value) { return is_finite(value); });
    require(false, "contrast is ", *bad, " at ", points[bad - values.begin()],
            "; it must be finite");
  }
}

bool holds_all(const PartView& view, std::span<const Point> points) {
  return view.covers || std::all_of(points.begin(), points.end(),
                                    [&](Point point) { return contains(view.region, point); });
}

void check(const char* name, Complex value) {
  require(is_finite(value), name, " is ", value, "; it must be finite");
}

void check(const char* name, const BatchFunction& function) {
  require(bool(function), name, " function is empty");
}

void check(const char* name, const Samples& samples) {
  const std::size_t count = samples.values.size();
  require(count > 0 && samples.rows > 0 && count % samples.rows == 0 &&
              count / samples.rows == samples.columns,
          "samples have ", count, " values for ", samples.rows, " rows and ", samples.columns,
          " columns; there must be one for each cell, and at least one");
  for (std::size_t i = 0; i < count; ++i) {
    require(is_finite(samples.values[i]), name, " is ", samples.values[i], " in row ",
            i / samples.columns, ", column ", i % samples.columns, "; it must be finite");
  }
}

/// (value - shift)/divisor, in the same form.
Coefficient rescaled(const Coefficient& given, Complex shift, Complex divisor) {
  if (shift == 0.0 && divisor == 1.0) return given;
  const auto change = [=](std::span<Complex> values) {
    // Dividing equal numbers need not give exactly 1.
    for (Complex& value : values) value = value - shift == divisor ? 1 : (value - shift) / divisor;
  };
  Coefficient::Form form = given.form();
  if (auto* value = std::get_if<Complex>(&form)) change({value, 1});
  if (auto* samples = std::get_if<Samples>(&form)) change(samples->values);
  if (auto* function = std::get_if<BatchFunction>(&form); function != nullptr && *function) {
    const auto changed = [original = *function, change](std::span<const Point> points,
                                                        std::span<Complex> values) {
      original(points, values);
      change(values);
    };
    *function = with_features_of(changed, {given});
  }
  return form;
}

/// a = 1/(1 + q), for a part in Hz whose permeability is the background's.
Coefficient a_in_hz(const Contrast& contrast, const Region& region) {
  const auto invert = [](std::span<Complex> values) {
    for (Complex& value : values) {
      require(value != -1.0, "contrast is -1; in Hz the permittivity must not vanish");
      value = 1.0 / (1.0 + value);
    }
  };
  if (std::optional<Complex> value = constant(contrast)) {
    invert({&*value, 1});
    return *value;
  }
  if (has_pixels(contrast)) {
    Samples map = std::get<Samples>(contrast.form());
    invert(map.values);
    return map;
  }
  const auto inverted = [q = as_function(contrast, region), invert](std::span<const Point> points,
                                                                    std::span<Complex> values) {
    q(points, values);
    invert(values);
  };
  return with_features_of(inverted, {contrast});
}

/// Points that follow each other usually lie close together, so halving their list leaves each
/// piece with few of the parts.
void evaluate_by_halves(std::span<const PartView> views, std::span<const Point> points,
                        std::span<Complex> values) {
  // Below these counts, sorting out the parts costs as much as it saves.
  constexpr std::size_t few_parts = 8;
  constexpr std::size_t few_points = 64;
  Rectangle window = nowhere;
  for (const Point point : points) window = hull(window, {point, point});
  std::vector<PartView> near;
  std::copy_if(views.begin(), views.end(), std::back_inserter(near),
               [&](const PartView& view) { return gap(view.bounds, window) <= 0; });
  if (near.size() <= few_parts || points.size() <= few_points) {
    return evaluate_parts(near, points, values);
  }
  const std::size_t half = points.size() / 2;
  evaluate_by_halves(near, points.first(half), values.first(half));
  evaluate_by_halves(near, points.subspan(half), values.subspan(half));
}

/// The same under a period. `views` are those of all parts, the last one first.
void evaluate_copies(const Medium& medium, std::span<const PartView> views,
                     std::span<const Point> points, std::span<Complex> values) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t k = 0; k < views.size(); ++k) {
      const auto own = point_in_part(medium, views.size() - 1 - k, views[k].bounds, points[i]);
      if (!own) continue;
      evaluate_part(views[k], {&*own, 1}, values.subspan(i, 1));
      break;
    }
  }
}

}  // namespace

void evaluate_parts(std::span<const PartView> views, std::span<const Point> points,
                    std::span<Complex> values) {
  if (!views.empty() && holds_all(views[0], points)) {
    return evaluate_part(views[0], points, values);
  }
  std::fill(values.begin(), values.end(), 0);
  Indices open = first_indices(std::ssize(points));
  for (const PartView& view : views) {
    Indices taken;
    std::vector<Point> inside;
    std::erase_if(open, [&](int i) {
      if (!view.covers && !contains(view.region, points[i])) return false;
      taken.push_back(i);
      inside.push_back(points[i]);
      return true;
    });
    std::vector<Complex> found(inside.size());
    evaluate_part(view, inside, found);
    for (std::size_t k = 0; k < taken.size(); ++k) values[taken[k]] = found[k];
  }
}

Complex background_a(const Medium& medium) { return medium.background_a_; }

Medium Repainter::with_a_for_contrast(Medium medium) {
  for (std::size_t k = 0; k < medium.parts_.size(); ++k) {
    medium.parts_[k].contrast = medium.coefficients_[k];
  }
  return medium;
}

Medium Repainter::repainted(Medium medium, std::size_t part, const Material& material) {
  Medium checked;
  checked.add_relative(medium.parts_[part].region, material);
  medium.parts_[part] = checked.parts_[0];
  medium.coefficients_[part] = checked.coefficients_[0];
  return medium;
}

void Repainter::repeat_on(Medium& medium, std::size_t part, const Region& region) {
  medium.add_relative(region, {medium.parts_[part].contrast, medium.coefficients_[part]});
}

}  // namespace detail

Medium Medium::from_contrast(Region region, Contrast contrast) {
  Medium medium;
  medium.add(std::move(region), std::move(contrast));
  return medium;
}

Medium& Medium::add(Region region, Contrast contrast) & {
  const bool hz = polarization_ == Polarization::hz;
  const Coefficient a = hz ? detail::a_in_hz(contrast, region) : 1.0;
  add_relative(std::move(region), {std::move(contrast), a});
  if (!hz) plain_parts_.push_back(parts_.size() - 1);
  return *this;
}

Medium& Medium::add_material(Region region, const Material& material) & {
  add_in(material.a.polarization_, std::move(region),
         {detail::rescaled(material.contrast, background_contrast_, 1.0 + background_contrast_),
          detail::rescaled(material.a, 0, background_a_)},
         {});
  return *this;
}

Medium& Medium::add_wall(Region region, const Wall& wall) & {
  add_in(wall.polarization_, std::move(region), {0.0}, wall);
  return *this;
}

void Medium::add_in(std::optional<Polarization> own, Region region, Material material,
                    std::optional<Wall> wall) {
  detail::require(!own || !polarization_ || own == polarization_, "the part's polarization is ",
                  own == Polarization::hz ? "Hz, but the medium so far is in Ez"
                                          : "Ez, but the medium so far is in Hz",
                  "; all must have the same");
  // These are found first, so that a part which is refused leaves the medium as it was.
  std::vector<Coefficient> earlier;
  for (std::size_t k = 0; own == Polarization::hz && k < plain_parts_.size(); ++k) {
    earlier.push_back(
        detail::a_in_hz(parts_[plain_parts_[k]].contrast, parts_[plain_parts_[k]].region));
  }
  add_relative(std::move(region), std::move(material), wall);
  for (std::size_t k = 0; k < earlier.size(); ++k) coefficients_[plain_parts_[k]] = earlier[k];
  if (own == Polarization::hz) plain_parts_.clear();
  if (own) polarization_ = own;
}

Medium Medium::in_background(const Material& background) {
  const std::optional<Complex> contrast = detail::constant(background.contrast);
  const std::optional<Complex> a = detail::constant(background.a);
  detail::require(contrast && a, "the background varies; it must be constant");
  Medium medium;
  medium.background_contrast_ = contrast.value_or(0);
  medium.background_a_ = a.value_or(1);
  medium.polarization_ = background.a.polarization_;
  const Complex index = medium.background_index();
  detail::require(detail::is_finite(index) && index.real() > 0 && index.imag() >= 0,
                  "the background's index is ", index,
                  "; its real part must be positive, and its imaginary part must not be negative "
                  "(the time factor is exp(-iωt))");
  detail::require(detail::is_finite(medium.background_a_) && medium.background_a_ != 0.0,
                  "the background's coefficient a is ", medium.background_a_,
                  "; it must be finite and must not vanish");
  return medium;
}

void Medium::add_relative(Region region, Material material, std::optional<Wall> wall) {
  detail::validate(region);
  detail::require(!detail::is_endless(region) ||
                      (detail::constant(material.contrast) && detail::constant(material.a)),
                  "a layer or a lead varies in space; it must be constant, so use a layer for each "
                  "value");
  std::visit([](const auto& form) { detail::check("contrast", form); }, material.contrast.form());
  std::visit([](const auto& form) { detail::check("the coefficient a", form); }, material.a.form());
  const auto* a = std::get_if<Complex>(&material.a.form());
  detail::require(a == nullptr || *a != 0.0, "the coefficient a is 0; it must not vanish");
  material.a.polarization_.reset();                 // a relative value belongs to no material
  coefficients_.resize(parts_.size(), material.a);  // undoes a call that ran out of memory
  walls_.resize(parts_.size());
  walls_.push_back(wall);
  coefficients_.push_back(std::move(material.a));
  parts_.push_back({std::move(region), std::move(material.contrast)});
}

Medium& Medium::set_period(double period) & {
  detail::require(period > 0 && std::isfinite(period), "period is ", period,
                  "; it must be positive and finite");
  period_ = period;
  return *this;
}

Rectangle Medium::bounds() const {
  detail::require(!parts_.empty(), "medium has no parts; it needs at least one");
  Rectangle result = lipscat::bounds(parts_[0].region);
  for (const Part& part : parts_) result = detail::hull(result, lipscat::bounds(part.region));
  return result;
}

std::vector<Complex> Medium::contrast(std::span<const Point> points) const {
  std::vector<detail::PartView> views;
  for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) {
    views.push_back({part->region, lipscat::bounds(part->region), &part->contrast.form()});
  }
  std::vector<Complex> values(points.size());
  if (period_) {
    detail::evaluate_copies(*this, views, points, values);
  } else {
    detail::evaluate_by_halves(views, points, values);
  }
  return values;
}

}  // namespace lipscat
