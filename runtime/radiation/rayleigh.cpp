#include "radiation/rayleigh.hpp"

#include "medium/cross_section.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

/// What rounding may do to αₘ or to a layer's wavenumber, relative to the terms that they come
/// from: half an ulp from each of the wavenumber, the index, the angle and the period.
constexpr double rounding_of_orders = 2.2e-16;

/// An order is taken to graze if it is within this many times that of doing so.
constexpr double grazing_roundings = 3;

/// The largest field of a wave in the layers that are not walls, about.
double largest_in_layers(const Stack& stack, const LayeredWave& wave) {
  const std::vector<Station> stations = stack.faces();
  double peak = 0;
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Layer& layer = stack.layers()[stations[i].layer];
    if (layer.is_wall) continue;
    const double rate =
        std::abs(layer.a) * std::max(std::abs(wave.gammas[stations[i].layer]), stack.slowest());
    peak = std::max({peak, std::abs(wave.faces[i].value), std::abs(wave.faces[i].flux) / rate});
  }
  return peak;
}

/// What a unit of one amplitude means to the field beyond its face, or to that field's gradient.
double weight_of(const Orders& orders, int face, int index) {
  const Stack& stack = orders.cell().faces()[face].beyond;
  return largest_in_layers(stack, orders.outgoing(face, index)) *
         std::max(1.0, std::abs(orders.along(index)) / (budget::derived_slack * stack.fastest()));
}

double efficiency_of(const RayleighSeries& series, int face, int index) {
  const CellFace& own = series.orders->cell().faces()[face];
  return power_leaving(own.beyond, series.term(face, index), own.half_space()) /
         series.orders->incident_power();
}

}  // namespace

Orders::Orders(const UnitCell& cell, PlaneWave wave, double accuracy, bool perturbed)
    : cell_(cell),
      lit_face_(source_layer(cell.stack(), direction_at(wave.angle_radians)) == 0 ? 0 : 1),
      arriving_(plane_wave_on(cell.faces()[lit_face_].beyond, direction_at(wave.angle_radians))) {
  const CellFace& lit = cell.faces()[lit_face_];
  const double wavenumber = lit.beyond.layers()[lit.half_space()].wavenumber.real();
  const Complex gamma = arriving_.gammas[lit.half_space()];
  const double alpha = arriving_.xi.real();
  const double spacing = 2 * pi / cell.period();
  const double steepest = std::max(cell.steepest(accuracy), wavenumber + spacing);
  first_ = -static_cast<int>((steepest + alpha) / spacing);
  for (int m = first_; alpha + m * spacing <= steepest; ++m) {
    const double along = alpha + m * spacing;
    const double rounding = rounding_of_orders * (wavenumber + std::abs(m) * spacing);
    double size = std::abs(along) + (perturbed ? rounding : 0);
    for (const Layer& layer : {cell.stack().layers().front(), cell.stack().layers().back()}) {
      const double miss = std::abs(layer.wavenumber - std::abs(along));
      if (m == 0 || layer.is_wall) continue;
      if (miss <= grazing_roundings * rounding) {
        size = layer.wavenumber.real();
      } else {
        sensitivity_ =
            std::max(sensitivity_, rounding * std::sqrt(std::abs(along) / miss) / std::abs(gamma));
      }
    }
    for (const int face : {0, 1}) {
      const Stack& stack = cell.faces()[face].beyond;
      // The plane wave's own order keeps its digits at any angle.
      outgoing_[face].push_back(
          outgoing_wave(stack, along,
                        m == 0 ? normal_wavenumbers(stack, wavenumber, gamma * gamma)
                               : normal_wavenumbers(stack, size),
                        face == 1));
    }
  }
}

Orders::Orders(const UnitCell& cell, const Stack& real, double bloch, double accuracy)
    : cell_(cell), lit_face_(1) {
  const double spacing = 2 * pi / cell.period();
  const double alpha = std::remainder(bloch, spacing);
  const double steepest = cell.steepest(accuracy) + spacing;
  first_ = -static_cast<int>((steepest + alpha) / spacing);
  for (int m = first_; alpha + m * spacing <= steepest; ++m) {
    const double along = alpha + m * spacing;
    for (const int face : {0, 1}) {
      const CellFace& own = cell.faces()[face];
      std::vector<Complex> gammas = normal_wavenumbers(own.beyond, along);
      const Layer& half_space = face == 0 ? real.layers().front() : real.layers().back();
      const bool travels = !half_space.is_wall && std::abs(along) < half_space.wavenumber.real();
      Complex& gamma = gammas[own.half_space()];
      if (travels && gamma.real() < 0) gamma = -gamma;
      outgoing_[face].push_back(outgoing_wave(own.beyond, along, std::move(gammas), face == 1));
    }
  }
  arriving_ = outgoing(lit_face_, specular());
  std::fill(arriving_.faces.begin(), arriving_.faces.end(), Cauchy{});
}

Complex Orders::across(int face, int index) const {
  const std::vector<Complex>& gammas = outgoing_[face][index].gammas;
  return face == 1 ? gammas.front() : gammas.back();
}

std::array<Complex, 2> Orders::on_face(int face, const LayeredWave& wave) const {
  const CellFace& own = cell_.faces()[face];
  const Cauchy& values = face == 1 ? wave.faces.front() : wave.faces.back();
  return {values.value, own.sign * values.flux / own.layer().a};
}

double Orders::incident_power() const {
  const CellFace& lit = cell_.faces()[lit_face_];
  return power_across(lit.beyond, arriving_, lit.half_space());
}

LayeredWave RayleighSeries::term(int face, int index) const {
  LayeredWave wave = orders->outgoing(face, index);
  const Complex amplitude = amplitudes(index, face);
  const bool is_lit = face == orders->lit_face() && index == orders->specular();
  if (is_lit) wave.arriving = orders->arriving().arriving;
  for (std::size_t i = 0; i < wave.faces.size(); ++i) {
    const Cauchy more = is_lit ? orders->arriving().faces[i] : Cauchy{};
    wave.faces[i] = {amplitude * wave.faces[i].value + more.value,
                     amplitude * wave.faces[i].flux + more.flux};
  }
  return wave;
}

// Points of a grid share their height, and with it the profiles of all orders.
Sampled RayleighSeries::field(int face, std::span<const Point> points) const {
  const Stack& stack = orders->cell().faces()[face].beyond;
  const double spacing = 2 * pi / orders->cell().period();
  Sampled result = zero_samples(std::ssize(points), 1);
  std::vector<LayeredWave> terms;
  for (int m = 0; m < orders->size() && !points.empty(); ++m) terms.push_back(term(face, m));
  std::vector<std::array<Complex, 3>> profiles(terms.size());
  for (Index i = 0; i < std::ssize(points); ++i) {
    const auto [x, y] = points[i];
    for (int m = 0; m < orders->size() && (i == 0 || y != points[i - 1].y); ++m) {
      const auto [value, slope] = terms[m].at(stack, {stack.place(points[i]).layer, y});
      profiles[m] = {value, Complex(0, orders->along(m)) * value, slope};
    }
    const Complex step = std::polar(1.0, spacing * std::remainder(x, orders->cell().period()));
    // Horner's rule runs inward from both ends, so that the largest terms are rounded least.
    std::array<Complex, 3> rising = {};
    std::array<Complex, 3> falling = {};
    for (int m = orders->size() - 1; m >= orders->specular(); --m) {
      for (int c = 0; c < 3; ++c) rising[c] = rising[c] * step + profiles[m][c];
    }
    for (int m = 0; m < orders->specular(); ++m) {
      for (int c = 0; c < 3; ++c) falling[c] = (falling[c] + profiles[m][c]) * std::conj(step);
    }
    const Complex phase = std::polar(1.0, orders->along(orders->specular()) * x);
    for (int c = 0; c < 3; ++c) result[c](i, 0) = phase * (rising[c] + falling[c]);
  }
  return result;
}

std::vector<DiffractedOrder> RayleighSeries::diffracted() const {
  std::vector<DiffractedOrder> all;
  for (const int face : {orders->lit_face(), 1 - orders->lit_face()}) {
    const CellFace& own = orders->cell().faces()[face];
    const double last = face == 1 ? own.beyond.heights().back() : own.beyond.heights().front();
    for (int m = 0; m < orders->size(); ++m) {
      const Complex gamma = orders->outgoing(face, m).gammas[own.half_space()];
      if (!own.beyond.layers()[own.half_space()].is_clear() || !(gamma.real() > 0)) continue;
      all.push_back({.is_reflected = face == orders->lit_face(),
                     .order = orders->number(m),
                     .angle_radians = std::atan2(own.sign * gamma.real(), orders->along(m)),
                     .amplitude = term(face, m).leaving(face) *
                                  std::polar(1.0, -own.sign * gamma.real() * last),
                     .efficiency = efficiency_of(*this, face, m)});
    }
  }
  return all;
}

double RayleighSeries::outflow(int face) const {
  const CellFace& own = orders->cell().faces()[face];
  Complex sum = 0;
  for (int m = 0; m < orders->size() && !own.layer().is_wall; ++m) {
    const auto [value, slope] = orders->on_face(face, term(face, m));
    sum += std::conj(value) * slope;
  }
  return (own.beyond.power_factor() * own.layer().a * sum).imag() / orders->incident_power();
}

double RayleighSeries::absorbed() const {
  double sum = 0;
  for (const int face : {0, 1}) {
    for (int m = 0; m < orders->size(); ++m) {
      sum += power_absorbed(orders->cell().faces()[face].beyond, term(face, m));
    }
  }
  return sum / orders->incident_power();
}

double RayleighSeries::distance_to(const RayleighSeries& other) const {
  double of_powers = std::abs(absorbed() - other.absorbed());
  double of_field = 0;
  for (const int face : {0, 1}) {
    double sum = 0;
    for (int m = 0; m < orders->size(); ++m) {
      sum +=
          weight_of(*orders, face, m) * std::abs(amplitudes(m, face) - other.amplitudes(m, face));
      of_powers += std::abs(efficiency_of(*this, face, m) - efficiency_of(other, face, m));
    }
    of_field = std::max(of_field, sum);
  }
  return std::isnan(of_powers + of_field) ? HUGE_VAL
                                          : std::max(of_field, of_powers / budget::derived_slack);
}

double RayleighSeries::tail() const {
  double largest = 0;
  for (const int face : {0, 1}) {
    // Each further order is smaller by at least this ratio.
    const double ratio =
        std::exp(-2 * pi * orders->cell().faces()[face].from_parts / orders->cell().period());
    double sum = 0;
    for (const int m : {0, orders->size() - 1}) {
      sum += weight_of(*orders, face, m) * std::abs(amplitudes(m, face));
    }
    largest = std::max(largest, sum * ratio / (1 - ratio));
  }
  return largest;
}

}  // namespace lipscat::detail
