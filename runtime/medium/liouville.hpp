// Liouville's change of variable. With w = √a, the field v = wu solves Δv + κ²(1 + q̃)v = 0 for
// q̃ = q - Δw/κ²w. That holds where w and its gradient are continuous.
#pragma once

#include "medium/incident.hpp"
#include "medium/smooth_fit.hpp"

namespace lipscat::detail {

class Liouville {
 public:
  /// `tolerance` is the error that fitting w may cause in a field.
  Liouville(Medium medium, double tolerance);

  /// Where w is not smooth, or else where it or its gradient jumps most across an outline.
  struct Flaw {
    std::size_t part = 0;
    Point place;
  };
  const Flaw& flaw() const { return flaw_; }

  /// A jump of w by more than the tolerance that a glance finds. That takes far less than a fit.
  static std::optional<Flaw> plain_jump(const Medium& medium, double tolerance);

  /// What the change of variable adds to a field's error. It is infinite if w is not smooth.
  double error() const { return error_; }

  std::vector<Jet> root_at(std::span<const Point> points) const;

  /// The medium of q̃, in which a is 1.
  Medium transformed(Complex wavenumber) const;

  /// The incident field of v, in which each point source is divided by w there.
  Incident transformed(const Incident& incident) const;

 private:
  std::vector<Jet> root_of(std::optional<std::size_t> part, std::span<const Point> points) const;
  void measure_jumps(std::size_t part);

  Medium medium_;
  std::vector<std::shared_ptr<const SmoothFit>> fits_;  ///< null for a part whose a is constant
  Flaw flaw_;
  double error_ = 0;
  double worst_jump_ = 0;
};

}  // namespace lipscat::detail
