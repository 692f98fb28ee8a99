#include "medium/stack.hpp"

#include <set>

#include "medium/materials.hpp"
#include "numerics/green.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The a of a soft wall, and the inverse of any other's. It outweighs the sine of a grazing angle
/// by more than all digits, and its fourth power is still in range.
constexpr double extreme_a = 1e40;

/// An imaginary part below this share of a number is what dividing by the background left of zero.
constexpr double rounding_loss = 4e-16;

/// An angle whose sine is below this is along the layers, as far as its rounding tells.
constexpr double grazing_sine = 1e-15;

Layer layer_of(const Medium& medium, Complex background, std::size_t part, bool is_continued) {
  if (part == medium.parts().size()) return {.wavenumber = background, .part = part};
  const auto require_passive = [=](bool is_passive) {
    if (is_passive || is_continued) return;
    InvalidInput error(
        "a layer or a lead has gain or a negative index, so that no wave in it is known to be "
        "outgoing; it must be passive (the time factor is exp(-iωt))");
    error.part = part;
    throw InvalidInput(error);
  };
  if (const std::optional<Wall>& wall = medium.walls()[part]) {
    require_passive(wall->admittance().value_or(0).real() >= 0);
    return {std::abs(background) * made_up_index, wall->admittance() ? 1 / extreme_a : extreme_a,
            true, wall->admittance().value_or(0), part};
  }
  const Complex wavenumber = (is_continued ? outgoing_wavenumber : wavenumber_in)(
      constant(medium.parts()[part].contrast).value_or(0), background);
  require_passive(wavenumber.real() >= -rounding_loss * std::abs(wavenumber));
  return {.wavenumber = wavenumber,
          .a = constant(medium.coefficients()[part]).value_or(1),
          .part = part};
}

bool is_same_material(const Layer& one, const Layer& other) {
  return one.wavenumber == other.wavenumber && one.a == other.a && one.is_wall == other.is_wall &&
         one.admittance == other.admittance;
}

/// The step from one height to a greater one takes (f, p) to (cf + sp, cp - rf), times exp(growth).
struct LayerTransfer {
  Complex c;
  Complex s;
  Complex r;
  double growth = 0;

  // Across a layer in which waves fade, that matrix loses the fading solution to rounding, and with
  // it the coupling of two guides. The step then multiplies the two solutions by these factors.
  Complex growing = 0;
  Complex fading = 0;
  Complex ratio = 0;  ///< p/f of the one that grows upward

  Cauchy up(Cauchy v) const { return step(v, 1); }
  Cauchy down(Cauchy v) const { return step(v, -1); }

  Cauchy step(Cauchy v, double sign) const {
    if (growth < 1) return {c * v.value + sign * s * v.flux, c * v.flux - sign * r * v.value};
    const Complex lean = sign * v.flux / ratio;
    const Complex more = growing * (v.value + lean);
    const Complex less = fading * (v.value - lean);
    return {more + less, sign * ratio * (more - less)};
  }
};

/// Within one layer, c = cos γh, s = sin γh / aγ and r = aγ sin γh.
LayerTransfer transfer_over(Complex gamma, Complex a, double h) {
  // Below this |γh|², the exponentials would cancel, and six terms of the series are exact.
  constexpr double small = 0.02;
  const Complex z = gamma * h;
  Complex cosine = 1;
  Complex sinc = 1;
  double growth = 0;
  if (std::norm(z) < small) {
    for (int n = 12; n >= 2; n -= 2) {
      cosine = 1.0 - cosine * (z * z) / static_cast<double>(n * (n - 1));
      sinc = 1.0 - sinc * (z * z) / static_cast<double>(n * (n + 1));
    }
  } else {
    growth = z.imag();
    const Complex growing = std::polar(0.5, -z.real());
    const Complex fading = std::conj(growing) * std::exp(-2 * growth);
    if (growth >= 1) return {0, 0, 0, growth, growing, fading, Complex(0, -1) * a * gamma};
    cosine = growing + fading;
    sinc = Complex(0, 1) * (growing - fading) / z;
  }
  return {cosine, sinc * h / a, a * gamma * z * sinc, growth};
}

LayerTransfer transfer_between(const Stack& stack, std::span<const Complex> gammas, Station from,
                               Station to) {
  if (from.layer != to.layer) return {1, 0, -stack.sheet(from.layer)};
  return transfer_over(gammas[from.layer], stack.layers()[from.layer].a, to.height - from.height);
}

/// Scales the values to size one, and returns the size that they had.
double normalize(Cauchy& v, double wavenumber) {
  const double size = std::abs(v.value.real()) + std::abs(v.value.imag()) +
                      (std::abs(v.flux.real()) + std::abs(v.flux.imag())) / wavenumber;
  // Rounding may cancel a fading solution exactly, behind a thick layer. Any other then serves.
  if (size == 0) {
    v = {1, 0};
    return std::numeric_limits<double>::epsilon();
  }
  v = {v.value / size, v.flux / size};
  return size;
}

Complex times_i(Complex z) { return {-z.imag(), z.real()}; }

}  // namespace

Complex wavenumber_in(Complex contrast, Complex background) {
  // Where ε is zero, any wavenumber whose square is below rounding will do.
  constexpr double least_index = 1e-9;
  const Complex own = background * (contrast == -1.0 ? least_index : std::sqrt(1.0 + contrast));
  if (background.imag() != 0 && std::abs(own.imag()) < rounding_loss * own.real()) {
    return own.real();
  }
  return own.imag() < 0 ? -own : own;
}

Complex power_factor(const Medium& medium, Complex background) {
  return background_a(medium) / std::abs(background_a(medium)) / background.real();
}

Stack::Stack(const Medium& medium, Complex background, int axis,
             const std::function<bool(const Rectangle&)>& chosen, bool is_continued)
    : axis_(axis),
      background_(background),
      power_factor_(detail::power_factor(medium, background)) {
  std::vector<std::pair<std::size_t, Rectangle>> painted;
  std::set<double> cuts = {HUGE_VAL};
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    const auto* r = std::get_if<Rectangle>(&medium.parts()[part].region);
    if (r == nullptr || !chosen(*r)) continue;
    painted.emplace_back(part, *r);
    cuts.insert({across(r->lower), across(r->upper)});
  }
  cuts.erase(-HUGE_VAL);
  double from = -HUGE_VAL;
  for (const double to : cuts) {
    // Bounds that differ only by the arithmetic that made them leave no layer between them.
    constexpr double rounding = 1e-14;
    if (to - from < rounding * std::min(std::abs(from), std::abs(to))) continue;
    std::size_t top = medium.parts().size();
    const double within = std::isinf(from) ? -HUGE_VAL : std::isinf(to) ? to : (from + to) / 2;
    for (const auto& [part, r] : painted) {
      if (across(r.lower) <= within && within <= across(r.upper)) top = part;
    }
    const Layer layer = layer_of(medium, background, top, is_continued);
    if (layers_.empty() || !is_same_material(layers_.back(), layer)) {
      if (!layers_.empty()) heights_.push_back(from);
      layers_.push_back(layer);
    }
    from = to;
  }
  if (heights_.empty()) {
    heights_.push_back(0);
    layers_.push_back(layers_[0]);
  }
  for (const Layer& layer : layers_) {
    const double size = std::abs(layer.wavenumber);
    // A material whose ε nearly vanishes has no waves on the scale of the others.
    constexpr double least_index = 0.1;
    if (is_damped(layer.wavenumber) || size < least_index * std::abs(background)) continue;
    wavenumbers_ = {std::min(wavenumbers_[0], size), std::max(wavenumbers_[1], size)};
  }
  if (wavenumbers_[1] == 0) wavenumbers_.fill(std::abs(background));
}

Stack Stack::beyond(double height, Side side) const {
  Stack part = *this;
  const int layer = place(on_axis(axis_, 0, height)).layer;
  Layer mask = layers_[layer];
  mask.is_wall = true;
  const bool upward = sign_toward(side) > 0;
  const int from = is_uniform() ? (upward ? last() : 0) : layer;
  if (upward) {
    part.heights_.assign({height});
    part.heights_.insert(part.heights_.end(), heights_.begin() + from, heights_.end());
    part.layers_.assign({mask});
    part.layers_.insert(part.layers_.end(), layers_.begin() + from, layers_.end());
  } else {
    part.heights_.resize(from);
    part.heights_.push_back(height);
    part.layers_.resize(from + 1);
    part.layers_.push_back(mask);
  }
  return part;
}

Complex Stack::sheet(int interface) const {
  const Layer& lower = layers_[interface];
  const Layer& upper = layers_[interface + 1];
  if (lower.is_wall == upper.is_wall) return 0;
  return -times_i(background_) * (lower.admittance + upper.admittance);
}

Place Stack::place(Point point) const {
  const double height = across(point);
  const auto layer = static_cast<int>(std::upper_bound(heights_.begin(), heights_.end(), height) -
                                      heights_.begin());
  const bool on_wall = layer > 0 && layers_[layer].is_wall && height == heights_[layer - 1];
  return {point, on_wall ? layer - 1 : layer};
}

std::vector<Place> Stack::places(std::span<const Point> points) const {
  std::vector<Place> all;
  all.reserve(points.size());
  for (const Point point : points) all.push_back(place(point));
  return all;
}

std::vector<Station> Stack::faces() const {
  std::vector<Station> all;
  for (int i = 0; i < last(); ++i) all.insert(all.end(), {{i, heights_[i]}, {i + 1, heights_[i]}});
  return all;
}

bool Stack::is_uniform() const { return last() == 1 && is_same_material(layers_[0], layers_[1]); }

bool Stack::is_lossless() const {
  return std::all_of(layers_.begin(), layers_.end(), [&](const Layer& layer) {
    if (layer.is_wall) return layer.admittance.real() == 0;
    const auto is_real = [](Complex z) {
      return std::abs(z.imag()) <= rounding_loss * std::abs(z);
    };
    return is_real(layer.a * power_factor_) && is_real(layer.wavenumber * layer.wavenumber);
  });
}

bool Stack::is_same_as(const Stack& other) const {
  return heights_ == other.heights_ &&
         std::equal(layers_.begin(), layers_.end(), other.layers_.begin(), is_same_material);
}

std::vector<Complex> normal_wavenumbers(const Stack& stack, Complex reference, Complex excess) {
  std::vector<Complex> gammas;
  gammas.reserve(stack.layers().size());
  for (const Layer& layer : stack.layers()) {
    const Complex root =
        std::sqrt((layer.wavenumber - reference) * (layer.wavenumber + reference) + excess);
    gammas.push_back(root.imag() < 0 ? -root : root);
  }
  return gammas;
}

OutgoingPair::OutgoingPair(const Stack& stack, std::span<const Station> stations,
                           std::span<const Complex> gammas)
    : below(stations.size()),
      above(stations.size()),
      below_ratios(stations.size() - 1),
      above_ratios(stations.size() - 1) {
  std::vector<LayerTransfer> steps(stations.size() - 1);
  below.front() = {1, -times_i(stack.layers().front().a * gammas.front())};
  above.back() = {1, times_i(stack.layers().back().a * gammas.back())};
  normalize(below.front(), stack.fastest());
  normalize(above.back(), stack.fastest());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    steps[i] = transfer_between(stack, gammas, stations[i], stations[i + 1]);
    below[i + 1] = steps[i].up(below[i]);
    above_ratios[i] = std::exp(-steps[i].growth);
    below_ratios[i] = above_ratios[i] / normalize(below[i + 1], stack.fastest());
  }
  for (std::size_t i = steps.size(); i-- > 0;) {
    above[i] = steps[i].down(above[i + 1]);
    above_ratios[i] /= normalize(above[i], stack.fastest());
  }
}

std::vector<Chamber> chambers_of(const Stack& stack) {
  std::vector<Chamber> chambers;
  for (int l = 0; l <= stack.last(); ++l) {
    if (stack.layers()[l].is_wall) continue;
    if (l == 0 || stack.layers()[l - 1].is_wall) chambers.push_back({std::max(l - 1, 0), 0});
    chambers.back().last = std::min(l + 1, stack.last());
  }
  return chambers;
}

Complex log_wronskian(const Stack& stack, Chamber chamber, Complex xi,
                      const std::vector<bool>& tamed) {
  const std::vector<Complex> gammas = normal_wavenumbers(stack, xi);
  Cauchy state = {1, -times_i(stack.layers()[chamber.first].a * gammas[chamber.first])};
  Complex logarithm = 0;
  for (int l = chamber.first + 1;; ++l) {
    state.flux += stack.sheet(l - 1) * state.value;
    if (l == chamber.last) break;
    const double h = stack.heights()[l] - stack.heights()[l - 1];
    const LayerTransfer step = transfer_over(gammas[l], stack.layers()[l].a, h);
    state = step.up(state);
    logarithm += std::log(normalize(state, stack.fastest()));
    const Complex phase = tamed[l] ? gammas[l] * h : 0;
    logarithm += step.growth - phase.imag();
    const Complex turn = std::polar(1.0, phase.real());
    state = {turn * state.value, turn * state.flux};
  }
  const Complex mismatch =
      state.flux - times_i(stack.layers()[chamber.last].a * gammas[chamber.last]) * state.value;
  return logarithm + std::log(mismatch == 0.0 ? std::numeric_limits<double>::min() : mismatch);
}

std::array<Complex, 2> LayeredWave::at(const Stack& stack, Station station) const {
  const int l = station.layer;
  const Complex rate = times_i(gammas[l]);
  const Complex a = stack.layers()[l].a;
  const double above = l == 0 ? 0 : station.height - stack.heights()[l - 1];
  const double below = l == stack.last() ? 0 : stack.heights()[l] - station.height;
  const auto wave = [&](Complex amplitude, double way) {
    return amplitude == 0.0 ? 0 : amplitude * std::exp(rate * way);
  };
  Complex rising;
  Complex falling;
  if (l == 0) {
    rising = wave(arriving[0], -below);
    falling = wave(leaving(0), below);
  } else if (l == stack.last()) {
    rising = wave(leaving(1), above);
    falling = wave(arriving[1], -above);
  } else if (const Cauchy& lower = faces[2 * l - 1]; gammas[l].imag() * (above + below) < 1) {
    const LayerTransfer step = transfer_over(gammas[l], a, above);
    const Cauchy own = step.up(lower);
    return {own.value * std::exp(step.growth), own.flux * std::exp(step.growth) / a};
  } else {
    // Across a layer in which waves fade, each is taken from the face where it starts.
    const Cauchy& upper = faces[std::size_t{2} * l];
    rising = wave((lower.value + lower.flux / (a * rate)) / 2.0, above);
    falling = wave((upper.value - upper.flux / (a * rate)) / 2.0, below);
  }
  return {rising + falling, rate * (rising - falling)};
}

Sampled LayeredWave::sample(const Stack& stack, std::span<const Place> places) const {
  Sampled result = zero_samples(std::ssize(places), 1);
  std::array<Complex, 2> profile;
  std::optional<Station> last;
  for (Index i = 0; i < std::ssize(places); ++i) {
    const Station station = {places[i].layer, stack.across(places[i].point)};
    if (station != last) profile = at(stack, station);
    last = station;
    const Complex phase = std::exp(times_i(xi) * stack.along(places[i].point));
    result[0](i, 0) = profile[0] * phase;
    result[1 + stack.axis()](i, 0) = times_i(xi) * profile[0] * phase;
    result[2 - stack.axis()](i, 0) = profile[1] * phase;
  }
  return result;
}

LayeredWave outgoing_wave(const Stack& stack, Complex xi, std::vector<Complex> gammas, bool above) {
  const OutgoingPair pair(stack, stack.faces(), gammas);
  LayeredWave wave = {xi, std::move(gammas), above ? pair.above : pair.below};
  const std::size_t count = wave.faces.size();
  double scale = 1;
  for (std::size_t n = 1; n < count; ++n) {
    const std::size_t i = above ? n : count - 1 - n;
    scale *= above ? pair.above_ratios[i - 1] : pair.below_ratios[i];
    wave.faces[i] = {scale * wave.faces[i].value, scale * wave.faces[i].flux};
  }
  return wave;
}

int source_layer(const Stack& stack, Point direction) {
  const double sine = stack.across(direction);
  const bool from_below = std::abs(sine) < grazing_sine
                              ? stack.layers()[0].is_clear() && !stack.layers().back().is_clear()
                              : sine > 0;
  return from_below ? 0 : stack.last();
}

LayeredWave plane_wave_on(const Stack& stack, Point direction) {
  // This stands for a sine of 0, where the arriving and the reflected wave become one.
  constexpr double least_sine = 1e-20;
  const bool from_below = source_layer(stack, direction) == 0;
  const Layer& source = from_below ? stack.layers().front() : stack.layers().back();
  const double sine = std::abs(stack.across(direction));
  const Complex gamma = source.wavenumber * (sine < grazing_sine ? least_sine : sine);
  LayeredWave wave =
      outgoing_wave(stack, source.wavenumber * stack.along(direction),
                    normal_wavenumbers(stack, source.wavenumber, gamma * gamma), from_below);
  const Complex rate = times_i(from_below ? gamma : -gamma);
  const Complex arriving =
      std::exp(rate * (from_below ? stack.heights().front() : stack.heights().back()));
  wave.arriving[from_below ? 0 : 1] = arriving;
  const Cauchy& first = from_below ? wave.faces.front() : wave.faces.back();
  const Complex scale = 2.0 * arriving / (first.value + first.flux / (source.a * rate));
  for (Cauchy& face : wave.faces) face = {scale * face.value, scale * face.flux};
  return wave;
}

}  // namespace lipscat::detail
