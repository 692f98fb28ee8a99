#include "medium/waveguide.hpp"

#include "medium/cross_section.hpp"
#include "numerics/green.hpp"
#include "numerics/roots.hpp"
#include "numerics/sector_zeros.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

constexpr const char* backward_wave =
    "the layers guide a backward wave, whose power runs against its phase, and lipscat cannot tell "
    "that from an incoming one; it takes a metal whose permittivity is nearly the negative of its "
    "neighbour's, so move away from that wavelength";

/// Where a changes its sign, or on a wall with an impedance, surface waves may be far shorter than
/// any layer's own. This bounds the β of one interface, and of two that a thin layer couples.
double surface_wave_bound(const Stack& stack) {
  const std::vector<Layer>& layers = stack.layers();
  double bound = 0;
  double earlier_reflection = 0;
  for (int i = 0; i < stack.last(); ++i) {
    const Layer& lower = layers[i];
    const Layer& upper = layers[i + 1];
    const Complex sum = lower.a + upper.a;
    require(sum != 0.0, "the layers on the two sides of ", stack.heights()[i],
            " are lossless and exactly each other's negative, so that no field has finite energy; "
            "give one of them some loss");
    const bool is_plasmonic = !lower.is_wall && !upper.is_wall && (lower.a / upper.a).real() < 0;
    const double reflection = std::abs((lower.a - upper.a) / sum);
    if (is_plasmonic) {
      const Complex square =
          (std::pow(lower.a * lower.wavenumber, 2) - std::pow(upper.a * upper.wavenumber, 2)) /
          ((lower.a - upper.a) * sum);
      bound = std::max(bound, std::sqrt(std::abs(square)));
    }
    bound = std::max(bound, std::abs(stack.sheet(i) / sum));
    if (i > 0) {
      const double thickness = stack.heights()[i] - stack.heights()[i - 1];
      const double coupled = reflection * earlier_reflection;
      // Two interfaces resonate where r r' exp(-2βd) is 1. The factor allows for further ones.
      constexpr double further = 4;
      if (is_plasmonic || reflection > 1 || earlier_reflection > 1 || stack.sheet(i) != 0.0 ||
          stack.sheet(i - 1) != 0.0) {
        bound = std::max(bound, std::log(std::max(1.0, further * coupled)) / (2 * thickness));
      }
    }
    earlier_reflection = reflection;
  }
  return bound;
}

std::vector<Complex> poles_in(const Stack& stack, Chamber chamber) {
  // A slab of glass that is a thousand wavelengths thick has as many.
  constexpr int most_poles = 2500;
  // A closed guide's mode is at its cut-off, as far as rounding tells, below this share of k.
  constexpr double least_beta = 1e-7;
  // The search starts this far beyond the branch point, and splits this far beyond the layers' k.
  constexpr double past_the_branch = 1 + 1e-14;
  constexpr double past_the_layers = 1.0517;
  constexpr double room = 2;
  double inner = least_beta * stack.slowest();
  double middle = 0;
  for (int l = chamber.first; l <= chamber.last; ++l) {
    const Complex k = stack.layers()[l].wavenumber;
    if (std::arg(k) <= Waveguide::pole_angle) middle = std::max(middle, std::abs(k));
    if ((l == chamber.first || l == chamber.last) && !is_damped(k)) {
      inner = std::max(inner, std::abs(k));
    }
  }
  inner *= past_the_branch;
  middle = std::max(middle, stack.slowest()) * past_the_layers;
  std::vector<Complex> poles;
  for (const AnnularSector sector :
       {AnnularSector{inner, middle, Waveguide::mode_angle},
        AnnularSector{middle, room * (middle + surface_wave_bound(stack)),
                      Waveguide::pole_angle}}) {
    std::vector<bool> tamed;
    for (const Layer& layer : stack.layers()) {
      tamed.push_back(std::abs(layer.wavenumber) < sector.inner ||
                      std::arg(layer.wavenumber) > sector.half_angle);
    }
    const auto found = zeros_in(
        sector, [&](Complex xi) { return log_wronskian(stack, chamber, xi, tamed); }, most_poles);
    require(
        found.has_value(), "the layers guide more than ", most_poles,
        " modes, or too many to count; make the thickest of them a half-space, or check the units");
    if (found) poles.insert(poles.end(), found->begin(), found->end());
  }
  for (Complex& pole : poles) {
    // Rounding moves β² by a share of k², however small β is.
    const double rounding = 1e-13 * std::max(std::norm(pole), middle * middle) / pole.real();
    if (std::abs(pole.imag()) < rounding && (stack.is_lossless() || pole.imag() < 0)) {
      pole = pole.real();
    }
    require(pole.imag() >= 0 || std::arg(pole) < -Waveguide::mode_angle, backward_wave);
  }
  return poles;
}

std::vector<Complex> find_poles(const Stack& stack) {
  std::vector<Complex> poles;
  if (stack.is_uniform()) return poles;
  for (const Chamber chamber : chambers_of(stack)) {
    for (const Complex pole : poles_in(stack, chamber)) {
      // The plane mode between hard walls may have just the k of a half-space beyond them. A step
      // of one ulp parts it from the wave that grazes there.
      const bool grazes =
          pole == stack.layers().front().wavenumber || pole == stack.layers().back().wavenumber;
      poles.push_back(grazes ? pole * (1 + std::numeric_limits<double>::epsilon()) : pole);
    }
  }
  std::sort(poles.begin(), poles.end(), [](Complex a, Complex b) { return a.real() > b.real(); });
  return poles;
}

/// The two outgoing solutions, joined at one face.
std::vector<Cauchy> joined_at(const OutgoingPair& pair, std::size_t face, double wavenumber) {
  std::vector<Cauchy> values = pair.below;
  double shrunk = 1;
  for (std::size_t i = face; i-- > 0;) {
    shrunk *= pair.below_ratios[i];
    values[i] = {shrunk * values[i].value, shrunk * values[i].flux};
  }
  const Cauchy& upper = pair.above[face];
  Complex scale = std::abs(upper.value) * wavenumber > std::abs(upper.flux)
                      ? values[face].value / upper.value
                      : values[face].flux / upper.flux;
  for (std::size_t i = face + 1; i < values.size(); ++i) {
    scale *= pair.above_ratios[i - 1];
    values[i] = {scale * pair.above[i].value, scale * pair.above[i].flux};
  }
  return values;
}

Complex overlap_of(const Stack& stack, const LayeredWave& f, const LayeredWave& g,
                   bool conjugated = false) {
  return integral_across(
      stack, f, g, conjugated,
      [](const Layer& layer, std::array<Complex, 2> first, std::array<Complex, 2> second) {
        return layer.a * first[0] * second[0];
      });
}

/// The solutions are joined where they agree best, which is near the mode's peak. Equal guides that
/// lie far apart have modes that rounding mixes, or cannot tell apart at all. Those are made
/// orthogonal to the `earlier` ones, and joined at another face if too little is then left.
LayeredWave profile_of(const Stack& stack, Complex beta, std::span<const StackMode> earlier) {
  constexpr double nearly_equal = 1e-3;  // farther modes are orthogonal to 1e-13 as they are
  constexpr double enough_left = 0.01;
  const std::vector<Station> faces = stack.faces();
  LayeredWave wave = {beta, normal_wavenumbers(stack, beta), {}};
  const OutgoingPair pair(stack, faces, wave.gammas);
  Indices order = first_indices(std::ssize(faces));
  std::erase_if(order, [&](int i) { return stack.layers()[faces[i].layer].is_wall; });
  std::stable_sort(order.begin(), order.end(), [&](int i, int j) {
    return std::abs(pair.wronskian(i)) < std::abs(pair.wronskian(j));
  });
  for (const int face : order) {
    wave.faces = joined_at(pair, face, stack.fastest());
    std::optional<double> whole;
    for (const StackMode& other : earlier) {
      if (std::abs(other.wave.xi - beta) > nearly_equal * std::abs(beta)) continue;
      if (!whole) whole = std::abs(overlap_of(stack, wave, wave));
      const Complex share = overlap_of(stack, other.wave, wave) / other.norm;
      for (std::size_t i = 0; i < faces.size(); ++i) {
        wave.faces[i].value -= share * other.wave.faces[i].value;
        wave.faces[i].flux -= share * other.wave.faces[i].flux;
      }
    }
    if (!whole || std::abs(overlap_of(stack, wave, wave)) > enough_left * *whole) break;
  }
  return wave;
}

/// The value at the peak of |f|, which lies on a face or where Re(f̄ f') falls through zero.
Complex peak_of(const Stack& stack, const LayeredWave& wave) {
  constexpr double equal = 1 - 1e-7;
  constexpr int order = 6;  // several stations between any two peaks
  std::vector<Station> stations = crossing_rule(stack, stack.heights().front(),
                                                stack.heights().back(), std::abs(wave.xi), order)
                                      .stations;
  for (const Station face : stack.faces()) {
    if (!stack.layers()[face.layer].is_wall) stations.push_back(face);
  }
  std::sort(stations.begin(), stations.end());
  Complex peak = 0;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const auto [layer, height] = stations[i];
    const auto rise = [&, l = layer](double t) {
      const auto [value, slope] = wave.at(stack, {l, t});
      return (std::conj(value) * slope).real();
    };
    const bool is_first = i == 0 || stations[i - 1].layer != layer;
    const bool is_last = i + 1 == stations.size() || stations[i + 1].layer != layer;
    std::vector<double> candidates;
    if (is_first ? is_last || rise(height) <= 0 : is_last && rise(height) >= 0) {
      candidates.push_back(height);
    }
    if (!is_last && rise(height) > 0 && rise(stations[i + 1].height) <= 0) {
      candidates.push_back(zero_between(rise, height, stations[i + 1].height));
    }
    for (const double t : candidates) {
      const Complex value = wave.at(stack, {layer, t})[0];
      if (std::abs(value) >= equal * std::abs(peak)) peak = value;
    }
  }
  return peak;
}

StackMode mode_at(const Stack& stack, Complex beta, std::span<const StackMode> earlier) {
  StackMode mode = {profile_of(stack, beta, earlier), 0};
  const Complex peak = peak_of(stack, mode.wave);
  for (Cauchy& face : mode.wave.faces) face = {face.value / peak, face.flux / peak};
  mode.norm = overlap_of(stack, mode.wave, mode.wave);
  mode.power = (stack.power_factor() * beta * overlap_of(stack, mode.wave, mode.wave, true)).real();
  require(mode.power > 0, backward_wave);
  // β² is good to a few ulps of the largest k², and the tails fade as √(β² - k²).
  constexpr double rounding = 1e-15;
  double least = std::norm(beta);
  for (const int end : {0, 1}) {
    if (const auto tail = mode.tail(stack, end)) least = std::min(least, std::norm(tail->gamma));
  }
  mode.uncertainty = rounding * std::max(std::norm(beta), std::pow(stack.fastest(), 2)) / least;
  return mode;
}

}  // namespace

std::optional<StackMode::Tail> StackMode::tail(const Stack& stack, int end) const {
  constexpr double behind_a_wall = 1e-25;
  const int layer = end * stack.last();
  const double size = std::abs((end == 0 ? wave.faces.front() : wave.faces.back()).value);
  if (stack.layers()[layer].is_wall || size < behind_a_wall) return {};
  return Tail{size, wave.gammas[layer]};
}

const std::vector<Complex>& Waveguide::poles() const {
  const std::scoped_lock lock(mutex_);
  if (!poles_) poles_ = find_poles(stack_);
  return *poles_;
}

const std::vector<StackMode>& Waveguide::modes() const {
  const std::vector<Complex>& all = poles();
  const std::scoped_lock lock(mutex_);
  if (modes_) return *modes_;
  std::vector<StackMode> found;
  for (const Complex beta : all) {
    if (std::abs(std::arg(beta)) < mode_angle) found.push_back(mode_at(stack_, beta, found));
  }
  return modes_.emplace(std::move(found));
}

double Waveguide::fastest() const {
  // Over a wavelength of the slowest layer, such a wave fades by 1e-8.
  constexpr double short_lived = 3;
  double largest = stack_.fastest();
  for (const Complex pole : poles()) {
    if (std::abs(pole.imag()) < short_lived * stack_.slowest()) {
      largest = std::max(largest, pole.real());
    }
  }
  return largest;
}

}  // namespace lipscat::detail
