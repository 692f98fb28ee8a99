// From the near field to all else, among layers and leads. By Green's formula, a field that is
// outgoing beyond a contour is there the field of sources on it:
//
//   u(x) = ∮ a (u ∂G/∂n - G ∂u/∂n) ds,
//
// with the stack's own G and with n pointing outward. Far away, G turns into the stack's plane
// waves and modes. So each of those amplitudes is the same integral with a wave v that comes back
// from there in place of G, which is Rumsey's reaction.
//
// Without leads, the contour is a ring around the core. With leads, no one stack surrounds the
// core. Each side then has a line across its own, and the same holds in the half-plane beyond that.
#pragma once

#include "medium/exterior.hpp"

namespace lipscat::detail {

/// A line follows a mode's tail for at most this many wavelengths.
inline constexpr double longest_tail = 60;

/// A quadrature rule on some lines, outside the walls.
struct Contour {
  std::vector<Point> points;
  std::vector<Point> normals;
  std::vector<Complex> weights;  ///< times a

  /// Adds a line across a stack, at a place along it. `sign` is that of its normal.
  void add_crossing(const Waveguide& guide, double place, double from, double to, double sign,
                    double accuracy, double longest_panel);

  /// u and ∂u/∂n of a field, in alternating rows.
  Matrix traces_of(const Sampled& field) const;

  /// The sources that stand for the field with those traces.
  PointSources sources_for(const View& traces) const;

  /// The row that takes any field's traces to its reaction with this wave.
  Matrix reaction_with(const Sampled& wave) const;
};

/// F for each angle, with r measured from the origin. The half-spaces must be clear.
Matrix far_field_in(const Stack& stack, const PointSources& sources,
                    std::span<const double> angles);

/// Takes the reaction with a mode that comes in to the amplitude of the one that leaves.
inline Complex amplitude_of_reaction(const StackMode& mode) {
  return Complex(0, 0.5) / (mode.wave.xi * mode.norm);
}

/// The amplitude of a mode that leaves to a side.
Matrix mode_amplitude(const Exterior& exterior, const PointSources& sources, GuidedMode mode);

/// The row that takes a field's traces on a contour to that.
Matrix mode_reading(const Exterior& exterior, const Contour& contour, GuidedMode mode);

/// Where an engine must know the field, and the contours within that.
class Enclosure {
 public:
  /// With leads, the contours enclose the `sources`, and the zone holds the `points`. If it
  /// `stands_alone`, the zone holds both and there are no contours.
  Enclosure(const Exterior& exterior, std::span<const Point> sources, std::span<const Point> points,
            double accuracy, bool stands_alone = false);

  /// The contours lie on this, or on the lines that continue its sides.
  const Rectangle& ring() const { return ring_; }

  /// Within this, the field is the engine's own.
  const Rectangle& zone() const { return zone_; }

  /// The least distance from the core to the ring, and from that to the zone's edge.
  double gap() const { return gap_; }

  /// The ring alone, or with leads one for each side.
  const std::vector<Contour>& contours() const { return contours_; }

  /// The one on which the modes that leave to a side are read.
  std::size_t contour_toward(Side side) const {
    return contours_.size() > 1 ? static_cast<int>(side) : 0;
  }

  /// The points of one contour after another, and the traces of a field that is given at those.
  std::vector<Point> points() const;
  Matrix traces_of(const Sampled& field) const;

  /// The row at which a contour's own start among those.
  Index first_trace(std::size_t contour) const;

  /// The share of a mode that lies beyond the ends of its line. It matters only near a cut-off.
  double missed_tail() const { return missed_tail_; }

 private:
  double gap_;
  Rectangle ring_;
  Rectangle zone_;
  std::vector<Contour> contours_;
  double missed_tail_ = 0;
};

/// The Gauss points on each panel of a contour.
int contour_order(double accuracy);

}  // namespace lipscat::detail
