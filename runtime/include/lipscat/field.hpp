// Solutions. They are cheap to copy, outlive their solver, and may be used from several threads.
#pragma once

#include <lipscat/options.hpp>
#include <memory>
#include <optional>

namespace lipscat {

/// (∂x, ∂y).
using Gradient = std::array<Complex, 2>;

/// Lengths. Scattering is ∫|F|² dθ, and extinction is scattering plus absorption.
struct CrossSections {
  double scattering = 0;
  double extinction = 0;
  double absorption = 0;
};

/// What leaves in one guided mode.
struct GuidedWave {
  Mode mode;
  Complex amplitude;  ///< of the mode, as `GuidedMode` scales it

  /// Under a guided mode, a share of the incident power, and otherwise in the units of `Flux`. If
  /// the guide absorbs, both powers are those where it passes the origin.
  double power = 0;

  /// The amplitude, scaled so that its square is that power.
  Complex normalized() const { return std::polar(std::sqrt(power), std::arg(amplitude)); }
};

/// A plane wave that leaves a grating. Order m has the wavenumber κ cos a + 2πm/d along x, where κ
/// and a are the incident wave's and d is the period.
struct DiffractedOrder {
  bool is_reflected = true;  ///< or else transmitted
  int order = 0;
  double angle_radians = 0;  ///< its direction of travel
  Complex amplitude;         ///< with its phase at the origin
  double efficiency = 0;     ///< its share of the incident power
};

/// Where a plane wave's power goes, as shares of it. Each is computed on its own.
struct PowerShares {
  double reflectance = 0;
  double transmittance = 0;
  double absorptance = 0;  ///< with all that enters a half-space that absorbs
};

/// The power through a line, ∫ Im(ū a ∂u/∂n) ds / κ, with n to the right of its direction. A unit
/// plane wave in the background carries 1 for each unit of width.
struct Flux {
  double value = 0;
  double error_estimate = 0;  ///< absolute
};

/// The power that a point source or a dipole gives off, over that in its own material alone.
struct Purcell {
  double value = 0;
  double error_estimate = 0;  ///< absolute
};

/// What u stands for: light's field along the rods, or the pressure of sound.
enum class Wave { ez, hz, sound };

class Field;

/// The solutions for several incident fields. Results lie field by field: that of field f at the
/// i-th of n places is element `f * n + i`. Asking for many places at once is far faster.
class LIPSCAT_API Fields {
 public:
  std::size_t size() const;
  /// Throws `InvalidInput` unless the index is below `size()`.
  Field operator[](std::size_t index) const;

  /// The field u, and u less the incident field, at any finite points. The total field and its
  /// gradient throw `InvalidInput` on a point source, where they are infinite. If the coefficient a
  /// is not 1 there, the scattered field is infinite too, and is given as NaN.
  std::vector<Complex> total(std::span<const Point> points) const;
  std::vector<Complex> scattered(std::span<const Point> points) const;
  std::vector<Gradient> total_gradient(std::span<const Point> points) const;
  std::vector<Gradient> scattered_gradient(std::span<const Point> points) const;

  /// The total field that lies in the plane: H in Ez, E in Hz, and the particle velocity for sound.
  /// Each has size 1 in a unit plane wave in the background. It throws as the gradient does.
  std::vector<Gradient> vector(std::span<const Point> points, Wave wave) const;

  /// F in u_scat ~ F(θ) exp(iκr)/√r, with r measured from the origin. Throws `InvalidInput` if
  /// the background absorbs. On a stack, κ is that of the half-space that the angle points into,
  /// which must not absorb or be a wall. Gratings, and plane waves on leads, have no far field.
  std::vector<Complex> far_field(std::span<const double> angles_radians) const;

  /// For each field; those that are not plane waves have none, and none has any if the
  /// background or a layer absorbs, or if there are leads or a period. On a stack, they are
  /// relative to the arriving wave's intensity, and what is scattered into modes counts too.
  std::vector<std::optional<CrossSections>> cross_sections() const;

  /// For each plane wave that has a far field, 2π|F|² in the direction that it came from. That is a
  /// length: the radar cross-section, or echo width.
  std::vector<std::optional<double>> backscatter() const;

  /// For each point source or dipole, unless it would give off no finite power in its material
  /// alone. That is so if a is complex there, or for a dipole if the material absorbs at all.
  std::vector<std::optional<Purcell>> purcell() const;

  /// For each field, what leaves in each of the medium's `modes`. That includes the bare field.
  std::vector<std::vector<GuidedWave>> guided() const;

  /// The amplitude in each of the n `modes` under each, as element `in * n + out`, scaled so that
  /// its square is a share of power. The fields must be those modes, in that order.
  std::vector<Complex> scattering_matrix() const;

  /// For each field, the orders that carry power to infinity: the reflected and then the
  /// transmitted ones, each by rising number. They include the bare field. Only a grating has any.
  std::vector<std::vector<DiffractedOrder>> orders() const;

  /// For each field; only plane waves on a grating, or on a stack without other parts, have them.
  std::vector<std::optional<PowerShares>> power_shares() const;

  /// For each field, the power that the bounded parts absorb, in the units of `GuidedWave::power`.
  /// A part that joins a layer or a lead of its own material is no longer bounded. There is a value
  /// only if the medium has layers or leads but no period, and no source lies in a bounded part
  /// that absorbs.
  std::vector<std::optional<double>> absorbed_power() const;

  /// Of the total field. Throws `InvalidInput` if a line passes through a point source.
  std::vector<Flux> flux(std::span<const Segment> lines) const;

  /// ψ = κ²qu at `Solver::nodes()`. The scattered field is ∫ G ψ. Only the tree has nodes.
  std::vector<Complex> density() const;

  /// For each field, its error as `Options::tolerance` defines it. A source that the mesh does not
  /// resolve shows here: list it in `Options::expected`.
  std::vector<double> error_estimates() const;

  /// The same anywhere. It differs only under `ToleranceAt::outputs`.
  std::vector<double> error_estimates_anywhere() const;

  /// The same for the field at these points and far away, where it is often much smaller.
  std::vector<double> error_estimates(std::span<const Point> points) const;

  /// Whether all of the fields are within the tolerance. With `Options::level`, that judges the
  /// solver alone, and the estimates may be far larger.
  bool tolerance_met() const;

  /// That of the solver that these fields come from.
  Summary summary() const;

  /// The same fields, evaluated only to `tolerance` if that is looser than the solver's. On many
  /// points near interfaces, as for a picture, that is much faster. The estimates rise to match.
  Fields relaxed(double tolerance) const;

 private:
  friend class Solver;
  friend class MapSolver;
  struct State;
  Fields(std::shared_ptr<const State> state, double accuracy)
      : state_(std::move(state)), accuracy_(accuracy) {}
  std::shared_ptr<const State> state_;
  double accuracy_;
};

/// The solution for one incident field. See `Fields` for the meaning of each member.
class Field {
 public:
  Complex total(Point point) const { return one_.total({&point, 1})[0]; }
  Complex scattered(Point point) const { return one_.scattered({&point, 1})[0]; }
  Gradient total_gradient(Point point) const { return one_.total_gradient({&point, 1})[0]; }
  Gradient scattered_gradient(Point point) const { return one_.scattered_gradient({&point, 1})[0]; }
  Complex far_field(double angle_radians) const { return one_.far_field({&angle_radians, 1})[0]; }
  std::optional<CrossSections> cross_sections() const { return one_.cross_sections()[0]; }
  Gradient vector(Point point, Wave wave) const { return one_.vector({&point, 1}, wave)[0]; }
  std::optional<double> backscatter() const { return one_.backscatter()[0]; }
  std::optional<Purcell> purcell() const { return one_.purcell()[0]; }
  std::vector<GuidedWave> guided() const { return one_.guided()[0]; }
  std::vector<DiffractedOrder> orders() const { return one_.orders()[0]; }
  std::optional<PowerShares> power_shares() const { return one_.power_shares()[0]; }
  std::optional<double> absorbed_power() const { return one_.absorbed_power()[0]; }
  Flux flux(Segment line) const { return one_.flux({&line, 1})[0]; }
  double error_estimate() const { return one_.error_estimates()[0]; }
  double error_estimate_anywhere() const { return one_.error_estimates_anywhere()[0]; }
  bool tolerance_met() const { return one_.tolerance_met(); }
  Summary summary() const { return one_.summary(); }

  // At many places at once, which is far faster.
  std::vector<Complex> total(std::span<const Point> points) const { return one_.total(points); }
  std::vector<Complex> scattered(std::span<const Point> points) const {
    return one_.scattered(points);
  }
  std::vector<Gradient> total_gradient(std::span<const Point> points) const {
    return one_.total_gradient(points);
  }
  std::vector<Gradient> scattered_gradient(std::span<const Point> points) const {
    return one_.scattered_gradient(points);
  }
  std::vector<Gradient> vector(std::span<const Point> points, Wave wave) const {
    return one_.vector(points, wave);
  }
  std::vector<Complex> far_field(std::span<const double> angles_radians) const {
    return one_.far_field(angles_radians);
  }
  std::vector<Complex> density() const { return one_.density(); }

 private:
  friend class Fields;
  friend const Fields& batch_of_one(const Field& field) { return field.one_; }
  explicit Field(Fields one) : one_(std::move(one)) {}
  Fields one_;
};

}  // namespace lipscat
