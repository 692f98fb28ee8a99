// The medium's parts, and their values at points.
#include <algorithm>

#include "medium/window.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace detail {
namespace {

/// The cells along one axis that contribute at a place, and their weights.
struct Stencil {
  std::size_t first = 0;
  std::size_t count = 1;
  std::array<double, 4> weights = {1, 0, 0, 0};
};

/// `place` runs from 0 to 1 across the cells. Cubic interpolation is Catmull-Rom, with the cells
/// beyond each end continued along a straight line.
Stencil stencil(double place, std::size_t cells, Interpolation interpolation) {
  const auto n = static_cast<double>(cells);
  if (interpolation == Interpolation::pixels || cells == 1) {
    return {static_cast<std::size_t>(std::clamp(place * n, 0.0, n - 1))};
  }
  const double left = std::clamp(std::floor(place * n - 0.5), 0.0, n - 2);
  const double t = place * n - 0.5 - left;
  const auto cell = static_cast<std::size_t>(left);
  if (t < 0 || t > 1) return {cell, 2, {1 - t, t, 0, 0}};
  std::array<double, 4> w = {-t * (1 - t) * (1 - t) / 2, 1 + t * t * (3 * t - 5) / 2,
                             t * (1 + t * (4 - 3 * t)) / 2, t * t * (t - 1) / 2};
  const bool at_end = cell + 2 == cells;
  if (at_end) w = {w[0], w[1] - w[3], w[2] + 2 * w[3], 0};
  if (cell == 0) return {0, at_end ? 2U : 3U, {w[1] + 2 * w[0], w[2] - w[0], w[3], 0}};
  return {cell - 1, at_end ? 3U : 4U, w};
}

Complex sample(const Samples& samples, const Rectangle& limits, Point point) {
  const Stencil x = stencil((point.x - limits.lower.x) / extent(limits, 0), samples.columns,
                            samples.interpolation);
  const Stencil y =
      stencil((point.y - limits.lower.y) / extent(limits, 1), samples.rows, samples.interpolation);
  Complex sum = 0;
  for (std::size_t j = 0; j < y.count; ++j) {
    for (std::size_t i = 0; i < x.count; ++i) {
      sum += y.weights[j] * x.weights[i] *
             samples.values[(y.first + j) * samples.columns + x.first + i];
    }
  }
  return sum;
}

void evaluate_layer(const Layer& layer, std::span<const Point> points, std::span<Complex> values) {
  if (points.empty()) return;
  if (const auto* constant = std::get_if<Complex>(layer.form)) {
    std::fill(values.begin(), values.end(), *constant);
  } else if (const auto* samples = std::get_if<Samples>(layer.form)) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      values[i] = sample(*samples, layer.bounds, points[i]);
    }
  } else {
    std::get<BatchFunction> (*layer.form)(points, values);
    for (std::size_t i = 0; i < points.size(); ++i) {
      require(is_finite(values[i]), "contrast is ", values[i], " at ", points[i],
              "; it must be finite");
    }
  }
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

}  // namespace

void evaluate_layers(std::span<const Layer> layers, std::span<const Point> points,
                     std::span<Complex> values) {
  if (!layers.empty() && layers[0].covers) return evaluate_layer(layers[0], points, values);
  std::fill(values.begin(), values.end(), 0);
  Indices open = first_indices(std::ssize(points));
  for (const Layer& layer : layers) {
    Indices taken;
    std::vector<Point> inside;
    std::erase_if(open, [&](int i) {
      if (!layer.covers && !contains(layer.region, points[i])) return false;
      taken.push_back(i);
      inside.push_back(points[i]);
      return true;
    });
    std::vector<Complex> found(inside.size());
    evaluate_layer(layer, inside, found);
    for (std::size_t k = 0; k < taken.size(); ++k) values[taken[k]] = found[k];
  }
}

}  // namespace detail

Medium Medium::from_contrast(Region region, Contrast contrast) {
  Medium medium;
  medium.add(std::move(region), std::move(contrast));
  return medium;
}

Medium& Medium::add(Region region, Contrast contrast) & {
  return add_material(std::move(region), {std::move(contrast)});
}

Medium& Medium::add_material(Region region, Material material) & {
  detail::validate(region);
  std::visit([](const auto& form) { detail::check("contrast", form); }, material.contrast.form());
  std::visit([](const auto& form) { detail::check("the coefficient a", form); }, material.a.form());
  const auto* a = std::get_if<Complex>(&material.a.form());
  detail::require(a == nullptr || *a != 0.0, "the coefficient a is 0; it must not vanish");
  coefficients_.resize(parts_.size(), material.a);  // undoes a call that ran out of memory
  coefficients_.push_back(std::move(material.a));
  parts_.push_back({std::move(region), std::move(material.contrast)});
  return *this;
}

Rectangle Medium::bounds() const {
  detail::require(!parts_.empty(), "medium has no parts; it needs at least one");
  Rectangle result = lipscat::bounds(parts_[0].region);
  for (const Part& part : parts_) result = detail::hull(result, lipscat::bounds(part.region));
  return result;
}

std::vector<Complex> Medium::contrast(std::span<const Point> points) const {
  Rectangle window = detail::nowhere;
  for (const Point point : points) window = detail::hull(window, {point, point});
  std::vector<detail::Layer> layers;
  for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) {
    const Rectangle limits = lipscat::bounds(part->region);
    if (detail::gap(limits, window) <= 0)
      layers.push_back({part->region, limits, &part->contrast.form()});
  }
  std::vector<Complex> values(points.size());
  detail::evaluate_layers(layers, points, values);
  return values;
}

}  // namespace lipscat
