// Parallel layers, and the waves in them. With s along the layers and t across, the field
// f(t) exp(iξs) solves the equation if
//
//   (a f')' + a γ² f = 0,   γ² = k² - ξ²,
//
// where k is each layer's wavenumber, and f and the flux p = a f' are continuous. All else follows
// from two solutions: the one that is outgoing below, and the one that is outgoing above.
// Each is carried in the direction in which it grows, so that no layer is too thick or too thin.
//
// A wall is a layer whose a is extreme, and an impedance makes p jump on its faces. Its inside
// holds a made-up field that has the wall's values and dies out.
#pragma once

#include "medium/incident.hpp"
#include "medium/plane.hpp"

namespace lipscat::detail {

/// The wavenumber of the made-up field in a wall, over the size of the background's. Its square
/// must not be real, or that field would have resonances. Its size matters little.
inline constexpr Complex made_up_index = {0.5, 0.5};

/// The wavenumber of a contrast, with an imaginary part that is not negative.
Complex wavenumber_in(Complex contrast, Complex background);

/// The root that is outgoing, which in a passive material is the same. It stays so as the
/// background's wavenumber goes below the real axis, where outgoing waves grow.
inline Complex outgoing_wavenumber(Complex contrast, Complex background) {
  const Complex own = wavenumber_in(contrast, background);
  return own.real() + own.imag() < 0 ? -own : own;
}

struct Layer {
  Complex wavenumber;
  Complex a = 1;
  bool is_wall = false;
  Complex admittance = 0;  ///< of a wall that is not soft
  std::size_t part = 0;    ///< that paints it, or the number of parts for the background

  /// Whether waves cross it without loss, so that they can come from afar or reach it.
  bool is_clear() const { return !is_wall && wavenumber.imag() == 0; }
};

/// A height, and the layer from which it is seen. That settles the side of an interface.
struct Station {
  int layer;
  double height;

  auto operator<=>(const Station&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// A point and its layer.
struct Place {
  Point point;
  int layer;
};

class Stack {
 public:
  /// That of the parts which are `chosen`. They are rectangles that are endless along the `axis`.
  /// Without any interface, it has one at 0 between equal layers. They must be passive, unless it
  /// `is_continued` to a complex frequency from a stack that is.
  Stack(const Medium& medium, Complex background, int axis,
        const std::function<bool(const Rectangle&)>& chosen, bool is_continued = false);

  int axis() const { return axis_; }
  Complex background() const { return background_; }
  double along(Point point) const { return coordinate(point, axis_); }
  double across(Point point) const { return coordinate(point, 1 - axis_); }

  /// Layer l lies between the heights l - 1 and l. The first and the last are half-spaces.
  const std::vector<double>& heights() const { return heights_; }
  const std::vector<Layer>& layers() const { return layers_; }
  int last() const { return static_cast<int>(heights_.size()); }

  /// The layers beyond a height, toward the bottom or the top. The other side is a half-space of
  /// the material at that height. It is marked as a wall, so that no integral counts it.
  Stack beyond(double height, Side side) const;

  /// The jump of p over f, upward across an interface.
  Complex sheet(int interface) const;

  /// An interface belongs to the layer above it, unless that is a wall.
  Place place(Point point) const;
  std::vector<Place> places(std::span<const Point> points) const;

  /// Both sides of each interface, ascending.
  std::vector<Station> faces() const;

  bool is_uniform() const;
  bool is_lossless() const;
  bool is_same_as(const Stack& other) const;

  /// The least and the largest |k| of the layers in which waves travel, or else the background's.
  double slowest() const { return wavenumbers_[0]; }
  double fastest() const { return wavenumbers_[1]; }

  /// The power along a unit width is Im(ū a ∂u/∂n) times this.
  Complex power_factor() const { return power_factor_; }

 private:
  int axis_;
  Complex background_;
  Complex power_factor_;
  std::vector<double> heights_;
  std::vector<Layer> layers_;
  std::array<double, 2> wavenumbers_ = {HUGE_VAL, 0};
};

/// The sources of some fields. One in a hollow of a wall has no field without that hollow.
inline PointSources sources_in(const Stack& stack, std::span<const Incident> fields) {
  return sources_in(fields, stack.background(),
                    [&](Point point) { return !stack.layers()[stack.place(point).layer].is_wall; });
}

/// As `Stack::power_factor`, for any medium.
Complex power_factor(const Medium& medium, Complex background);

/// The γ of each layer, with Im γ ≥ 0, for ξ² = reference² - excess. That form keeps the digits of
/// a wave that grazes a layer whose wavenumber is the reference.
std::vector<Complex> normal_wavenumbers(const Stack& stack, Complex reference, Complex excess = 0);

/// f and p.
struct Cauchy {
  Complex value;
  Complex flux;
};

/// The two outgoing solutions at ascending stations, among which are all faces. Each is scaled to
/// size one at each station.
struct OutgoingPair {
  OutgoingPair(const Stack& stack, std::span<const Station> stations,
               std::span<const Complex> gammas);

  Complex wronskian(std::size_t i) const {
    return below[i].flux * above[i].value - below[i].value * above[i].flux;
  }

  std::vector<Cauchy> below;
  std::vector<Cauchy> above;
  std::vector<double> below_ratios;  ///< its true size at station i, over that at i + 1
  std::vector<double> above_ratios;  ///< its true size at station i + 1, over that at i
};

/// Some adjacent layers, of which the first and the last count as half-spaces.
struct Chamber {
  int first;
  int last;
};

/// The runs of layers that the walls part, each with the walls that end it.
std::vector<Chamber> chambers_of(const Stack& stack);

/// The logarithm of the two solutions' Wronskian, which vanishes at a mode. For each layer that is
/// `tamed`, it is multiplied by exp(iγ × thickness), which takes out its growth and its winding.
Complex log_wronskian(const Stack& stack, Chamber chamber, Complex xi,
                      const std::vector<bool>& tamed);

/// One solution f(t) exp(iξs), by its values on the faces.
struct LayeredWave {
  Complex xi;
  std::vector<Complex> gammas;
  std::vector<Cauchy> faces;
  std::array<Complex, 2> arriving = {};  ///< from below and from above, on the outermost faces

  /// The amplitude of what leaves into the lower half-space or the upper, on the outermost face.
  Complex leaving(int end) const {
    return (end == 0 ? faces.front() : faces.back()).value - arriving[end];
  }

  /// f and f'.
  std::array<Complex, 2> at(const Stack& stack, Station station) const;

  /// The whole wave, in one column.
  Sampled sample(const Stack& stack, std::span<const Place> places) const;
};

/// The solution that is outgoing above, or else below. It has size one on the outermost face at the
/// other end, and holds up to that face.
LayeredWave outgoing_wave(const Stack& stack, Complex xi, std::vector<Complex> gammas, bool above);

/// The half-space from which a wave with that direction comes. One that runs along the layers is
/// the limit of those from above, unless only the lower half-space is clear.
int source_layer(const Stack& stack, Point direction);

/// The field of a plane wave whose half-space is clear.
LayeredWave plane_wave_on(const Stack& stack, Point direction);

}  // namespace lipscat::detail
