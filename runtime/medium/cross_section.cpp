#include "medium/cross_section.hpp"

#include "numerics/green.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail {

CrossingRule crossing_rule(const Stack& stack, double from, double to, double along, int order,
                           double longest) {
  // The radians of one field, or its decay lengths, on a panel. The product has twice as many.
  constexpr double phase = 5;
  const Quadrature gauss = gauss_rule(order);
  CrossingRule rule;
  for (int l = 0; l <= stack.last(); ++l) {
    const Layer& layer = stack.layers()[l];
    const double bottom = l == 0 ? -HUGE_VAL : stack.heights()[l - 1];
    const double top = l == stack.last() ? HUGE_VAL : stack.heights()[l];
    const double end = std::min(to, top);
    const double size = std::abs(layer.wavenumber);
    const double widest = std::min(longest, is_damped(layer.wavenumber) ? HUGE_VAL : phase / size);
    const double first = std::min(widest, phase / std::hypot(size, along));
    for (double start = std::max(from, bottom); !layer.is_wall && start < end;) {
      // A panel is no longer than its distance from either face.
      const double allowed = std::clamp(std::min(start - bottom, (top - start) / 2), first, widest);
      const double width =
          end - start <= allowed ? end - start : std::min(allowed, (end - start) / 2);
      for (int k = 0; k < order; ++k) {
        rule.stations.push_back({l, start + width * (gauss.nodes[k] + 0.5)});
        rule.weights.push_back(width * gauss.weights[k]);
      }
      start = width == end - start ? end : start + width;
    }
  }
  return rule;
}

Complex integral_across(const Stack& stack, const LayeredWave& f, const LayeredWave& g,
                        bool conjugated, const WaveForm& form) {
  constexpr int order = 16;
  const auto term = [&](Station station) {
    const std::array<Complex, 2> own = g.at(stack, station);
    std::array<Complex, 2> first = &f == &g ? own : f.at(stack, station);
    if (conjugated) first = {std::conj(first[0]), std::conj(first[1])};
    return form(stack.layers()[station.layer], first, own);
  };
  const CrossingRule rule =
      crossing_rule(stack, stack.heights().front(), stack.heights().back(), std::abs(f.xi), order);
  Complex sum = 0;
  for (std::size_t k = 0; k < rule.weights.size(); ++k) {
    sum += rule.weights[k] * term(rule.stations[k]);
  }
  for (const Station face :
       {Station{0, stack.heights().front()}, Station{stack.last(), stack.heights().back()}}) {
    const Complex first = f.gammas[face.layer];
    const Complex both = (conjugated ? -std::conj(first) : first) + g.gammas[face.layer];
    if (stack.layers()[face.layer].is_wall || both.imag() == 0) continue;
    sum += Complex(0, 1) / both * term(face);
  }
  return sum;
}

double intensity_in(const Stack& stack, const Layer& layer) {
  return (stack.power_factor() * layer.a * layer.wavenumber).real();
}

double power_across(const Stack& stack, const LayeredWave& wave, int half_space) {
  const Layer& layer = stack.layers()[half_space];
  if (!layer.is_clear()) return 0;
  return (stack.power_factor() * layer.a).real() * wave.gammas[half_space].real();
}

double power_leaving(const Stack& stack, const LayeredWave& wave, int half_space) {
  return std::norm(wave.leaving(half_space == 0 ? 0 : 1)) * power_across(stack, wave, half_space);
}

// By Green's identity, a layer absorbs Im(a k²) |u|² - Im(a) |∇u|² in each unit of area.
double power_absorbed(const Stack& stack, const LayeredWave& wave) {
  const auto loss = [&](const Layer& layer, std::array<Complex, 2> f, std::array<Complex, 2> g) {
    const Complex a = stack.power_factor() * layer.a;
    const Complex square = f[0] * g[0];
    return (a * layer.wavenumber * layer.wavenumber).imag() * square -
           a.imag() * (f[1] * g[1] + std::norm(wave.xi) * square);
  };
  double absorbed = stack.is_lossless() ? 0 : integral_across(stack, wave, wave, true, loss).real();
  for (int i = 0; i < stack.last(); ++i) {
    absorbed -= (stack.power_factor() * stack.sheet(i)).imag() *
                std::norm(wave.faces[std::size_t{2} * i].value);
  }
  return absorbed;
}

PowerShares shares_of(const Stack& stack, Point direction) {
  const LayeredWave wave = plane_wave_on(stack, direction);
  const int source = source_layer(stack, direction);
  const double incident = power_across(stack, wave, source);
  return {power_leaving(stack, wave, source) / incident,
          power_leaving(stack, wave, stack.last() - source) / incident,
          power_absorbed(stack, wave) / incident};
}

}  // namespace lipscat::detail
