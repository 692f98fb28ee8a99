#include "medium/bare_field.hpp"

#include "medium/beam.hpp"
#include "medium/materials.hpp"
#include "medium/sommerfeld.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

/// That of a plane wave or a mode.
std::optional<LayeredWave> single_wave(const Exterior& exterior, const Incident& field) {
  if (const auto* wave = std::get_if<PlaneWave>(&field)) {
    return plane_wave_on(exterior.layers().stack(), direction_at(wave->angle_radians));
  }
  const auto* mode = std::get_if<GuidedMode>(&field);
  if (mode == nullptr) return {};
  return exterior.mode(*mode).toward(-sign_toward(mode->from));
}

}  // namespace

double bare_accuracy(double tolerance) {
  constexpr double finest = 2e-15;
  return std::max(finest, budget::exterior * tolerance);
}

Sampled bare_samples(const Exterior& exterior, const Incident& field, std::span<const Place> places,
                     double accuracy) {
  const Waveguide& home = exterior.home_of(field);
  const Stack& stack = home.stack();
  if (const auto wave = single_wave(exterior, field)) return wave->sample(stack, places);
  if (const auto* beam = std::get_if<Beam>(&field)) return beam_on(stack, *beam, places, accuracy);
  if (!std::holds_alternative<PhasedArray>(field)) {
    return field_in_stack(home, sources_in(stack, {&field, 1}), places, accuracy);
  }
  Sampled sum = zero_samples(std::ssize(places), 1);
  for (const auto& [weight, element] : std::get<PhasedArray>(field).elements) {
    const Sampled own = std::visit(
        [&](const auto& each) { return bare_samples(exterior, each, places, accuracy); }, element);
    for (int c = 0; c < 3; ++c) sum[c] += weight * own[c];
  }
  return sum;
}

Sampled bare_field(const Exterior& exterior, const Incident& field, std::span<const Point> points,
                   double accuracy) {
  const Stack& stack = exterior.home_of(field).stack();
  const std::vector<Place> places = stack.places(points);
  Sampled values = bare_samples(exterior, field, places, accuracy);
  for (Index i = 0; i < std::ssize(places); ++i) {
    if (!stack.layers()[places[i].layer].is_wall) continue;
    for (Matrix& component : values) component(i, 0) = 0;
  }
  return values;
}

// A plane wave or a mode is a profile across the layers times a phase along them.
Vector bare_on_lines(const Exterior& exterior, const Incident& field, std::span<const double> x,
                     std::span<const double> y, double accuracy) {
  const Stack& stack = exterior.home_of(field).stack();
  const std::optional<LayeredWave> wave = single_wave(exterior, field);
  if (!wave) return bare_samples(exterior, field, stack.places(crossings(x, y)), accuracy)[0];
  const std::span<const double> along = stack.axis() == 0 ? x : y;
  const std::span<const double> across = stack.axis() == 0 ? y : x;
  Vector phases(along.size());
  Vector profile(across.size());
  for (Index k = 0; k < phases.size(); ++k) phases[k] = std::exp(Complex(0, along[k]) * wave->xi);
  for (Index k = 0; k < profile.size(); ++k) {
    const int layer = stack.place(on_axis(stack.axis(), 0, across[k])).layer;
    profile[k] = wave->at(stack, {layer, across[k]})[0];
  }
  return (stack.axis() == 0 ? Matrix(phases * profile.transpose())
                            : Matrix(profile * phases.transpose()))
      .reshaped();
}

IncidentScale bare_scale(const Exterior& exterior, const Incident& field, double tolerance) {
  constexpr int lines = 5;
  constexpr double margin = 0.1;  // in wavelengths, which gives a flat core an area
  constexpr double accuracy = 1e-6;
  if (std::holds_alternative<PlaneWave>(field)) return {};
  if (const auto* mode = std::get_if<GuidedMode>(&field)) {
    const double way =
        -sign_toward(mode->from) * coordinate(center(exterior.core()), axis_toward(mode->from));
    return {std::exp(-exterior.mode(*mode).wave.xi.imag() * way), 1};
  }
  const std::vector<Point> points =
      skewed_grid(inflated(exterior.core(), margin * exterior.wavelength()), lines);
  const auto size_of = [&](const Incident& own, double within) {
    return bare_field(exterior, own, points, within)[0].stableNorm() / lines;
  };
  // A field that a wall or a metal keeps from the core, or whose terms cancel there, is known only
  // to a share of those terms.
  const auto terms_of = [&](const Incident& own) {
    return without_point_sources(own) ? 1 : budget::typical_green;
  };
  double terms = terms_of(field);
  if (const auto* array = std::get_if<PhasedArray>(&field)) {
    terms = 0;
    for (const auto& [weight, element] : array->elements) {
      terms += std::abs(weight) * std::visit(terms_of, element);
    }
  }
  constexpr double least_of_terms = 1e-2;
  const double own = size_of(field, std::max(accuracy, tolerance));
  if (terms == 0) return {};
  if (own == 0) return {terms, 1};
  const double size = std::max(own, least_of_terms * terms);
  return {size, own / size};
}

double bare_error(const Exterior& exterior, const Incident& field, double tolerance) {
  // A few ulps of the angle stand for all rounding of the phases in the layers.
  constexpr double rounding = 1e-15;
  // The sums are good to their accuracy relative to terms that may be far above the scale.
  constexpr double terms_over_scale = 20;
  if (const auto* mode = std::get_if<GuidedMode>(&field)) return exterior.mode(*mode).uncertainty;
  const auto* wave = std::get_if<PlaneWave>(&field);
  if (wave == nullptr) return terms_over_scale * bare_accuracy(tolerance);
  const Stack& stack = exterior.layers().stack();
  const Point direction = direction_at(wave->angle_radians);
  const LayeredWave exact = plane_wave_on(stack, direction);
  const LayeredWave moved = plane_wave_on(stack, {direction.x, direction.y * (1 + rounding)});
  double error = rounding * stack.last();
  for (std::size_t i = 0; i < exact.faces.size(); ++i) {
    error = std::max(error, std::abs(exact.faces[i].value - moved.faces[i].value));
  }
  return error;
}

}  // namespace lipscat::detail
