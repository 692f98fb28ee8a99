#include "radiation/lead_far_field.hpp"

#include "numerics/taper.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The side whose line serves an angle, and the slowest beat on it.
std::pair<Side, double> best_side(const Exterior& exterior, double angle) {
  const Point direction = direction_at(angle);
  const Stack& stack = exterior.layers().stack();
  const double wavenumber = stack.layers()[source_layer(stack, -1 * direction)].wavenumber.real();
  // Along a level line run the waves of both half-spaces. Along an upright one runs that of its
  // own.
  const double upright = wavenumber * (1 - std::abs(direction.y));
  const double level = 2 * pi / exterior.wavelength() - wavenumber * std::abs(direction.x);
  if (upright >= level) return {direction.x < 0 ? Side::left : Side::right, upright};
  return {direction.y < 0 ? Side::bottom : Side::top, level};
}

}  // namespace

Matrix far_field_of_leads(const Exterior& exterior, const Rectangle& ring, const TotalField& total,
                          std::span<const double> angles, double accuracy) {
  // The answer's taper is this much longer than the one that checks it.
  constexpr double spare = 1.25;
  // The beat grows to its full rate only this many of the ring's sizes away.
  constexpr double flat_sizes = 2;
  const Taper taper(-std::log(accuracy));
  std::array<Indices, 4> served;
  std::array<double, 4> lengths = {};
  for (int k = 0; k < std::ssize(angles); ++k) {
    const auto [side, beat] = best_side(exterior, angles[k]);
    served[static_cast<int>(side)].push_back(k);
    lengths[static_cast<int>(side)] =
        std::max(lengths[static_cast<int>(side)], spare * 2 * taper.sharpness() / beat);
  }
  const Rectangle flat = inflated(ring, flat_sizes * longer_side(ring));
  std::array<Contour, 4> lines;
  std::vector<Point> points;
  for (const Side side : all_sides) {
    const int s = static_cast<int>(side);
    const int across = 1 - axis_toward(side);
    if (served[s].empty()) continue;
    lines[s].add_crossing(exterior.toward(side), limit_toward(ring, side),
                          coordinate(flat.lower, across) - lengths[s],
                          coordinate(flat.upper, across) + lengths[s], sign_toward(side),
                          accuracy / 100,
                          std::min(exterior.wavelength() / 2, 5 / exterior.fastest()));
    points.insert(points.end(), lines[s].points.begin(), lines[s].points.end());
  }
  const Sampled field = total(points);
  std::array<Matrix, 2> far;
  far.fill(Matrix(angles.size(), field[0].cols()));
  Index first = 0;
  for (const Side side : all_sides) {
    const int s = static_cast<int>(side);
    const Index count = std::ssize(lines[s].points);
    Sampled own;
    for (int c = 0; c < 3; ++c) own[c] = field[c].middleRows(first, count);
    first += count;
    std::vector<double> own_angles;
    for (const int k : served[s]) own_angles.push_back(angles[k]);
    for (const int version : {0, 1}) {
      Contour tapered = lines[s];
      for (Index i = 0; i < count; ++i) {
        tapered.weights[i] *=
            taper.at(distance(tapered.points[i], flat) / lengths[s] * (version == 0 ? 1 : spare));
      }
      far[version](as_indices(served[s]), every) = far_field_in(
          exterior.toward(side).stack(), tapered.sources_for(tapered.traces_of(own)), own_angles);
    }
  }
  for (Index j = 0; j < far[0].cols() && !angles.empty(); ++j) {
    const double size =
        std::max(far[0].col(j).cwiseAbs().maxCoeff(),
                 std::sqrt(exterior.wavelength()) * field[0].col(j).cwiseAbs().maxCoeff() / 10);
    const double change = (far[0] - far[1]).col(j).cwiseAbs().maxCoeff() / size;
    if (change <= 10 * accuracy) continue;
    throw std::runtime_error(text("the far field of the leads is good only to ", change,
                                  "; a leaky wave runs far along them, so loosen the tolerance or "
                                  "ask for points instead"));
  }
  return far[0];
}

}  // namespace lipscat::detail
