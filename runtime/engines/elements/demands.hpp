// The error that an interval of some order is predicted to leave, along one axis of a mesh.
#pragma once

#include "engines/elements/mesh.hpp"
#include "engines/elements/survey.hpp"

namespace lipscat::detail::elements {

class Demands {
 public:
  /// The corners of a may leave `slack` times the aim.
  Demands(const Survey& survey, int axis, double aim, double slack);

  /// The places within a strip at which intervals should end, with the strip's own ends.
  std::vector<double> cuts(int strip) const;

  /// Makes the range between two of those the one that the other members speak of.
  void focus(int strip, double lower, double upper);

  /// The largest wavenumber of the waves that travel there.
  double wavenumber() const { return travelling_; }

  /// Whether a formula varies there, which makes a high order dear.
  bool has_formula() const { return !ranges_.empty(); }

  /// Whether the gradient is infinite on that end of it.
  bool is_steep_at(double place) const;

  /// The least order that meets the aim, or `most` + 1 if none up to that does.
  int order_for(double lower, double upper, int most) const;

 private:
  /// A singularity as this axis sees it.
  struct Spot : Singularity {
    double at = 0;

    /// Its distance from the outputs, or zero if the error counts everywhere.
    double clearance = 0;

    /// An error e around it gives the outputs the error e² times this.
    double echo = 0;

    double slack = 1;
  };

  /// The waves that die out within a few wavelengths of the interfaces that make them.
  struct Fading {
    double wavenumber = 0;   ///< the largest
    double rate = HUGE_VAL;  ///< the least imaginary part
  };

  void find_spots(double slack);
  int order_for_waves(double lower, double upper, int most) const;
  int order_for_spot(const Spot& spot, double lower, double upper, int order, int most) const;
  bool holds_output(double lower, double upper) const;

  const Survey& survey_;
  int axis_;
  double aim_;
  double far_wavenumber_;        ///< the largest outside the core
  std::vector<double> outputs_;  ///< the places of the points and of the ring, ascending
  std::vector<Spot> on_lines_;   ///< ascending
  std::vector<Spot> off_lines_;  ///< those of sources

  // These are for the range in focus.
  std::array<double, 2> strip_ = {};
  double travelling_ = 0;
  Fading fading_;
  bool has_points_ = false;
  std::vector<const Spot*> spots_;
  std::vector<const SmoothRange*> ranges_;
};

}  // namespace lipscat::detail::elements
