// The scatterer: its contrast q, which is the relative permittivity less one. Im q > 0 absorbs.
#pragma once

#include <concepts>
#include <functional>
#include <lipscat/geometry.hpp>
#include <memory>
#include <optional>
#include <span>

namespace lipscat {

/// Sets values[i] to a function's value at points[i]. May be called from several threads at once.
using BatchFunction = std::function<void(std::span<const Point> points, std::span<Complex> values)>;

enum class Interpolation {
  pixels,  ///< constant on each cell
  cubic,   ///< piecewise cubic with a continuous gradient, through the cells' centres
};

/// Values on a grid of equal cells that is stretched over the bounds of a region. The value at
/// `row * columns + column` belongs to that cell; x rises with the column and y with the row.
struct Samples {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Complex> values;
  Interpolation interpolation = Interpolation::pixels;
};

/// Which of light's two fields points along the axis of the rods, and so is the unknown u.
enum class Polarization { ez, hz };

struct LIPSCAT_API Material;
class LIPSCAT_API Medium;

namespace detail {
struct Repainter;
Complex background_a(const Medium& medium);
}  // namespace detail

/// The contrast within one region. A function may have jumps and kinks; its features are found if
/// they are at least 1/500 as wide as the region. It is called only at points of the region.
class Contrast {
 public:
  using Form = std::variant<Complex, BatchFunction, Samples>;

  /// From a number, a `BatchFunction` or `Samples`.
  template <typename Value>
  requires(!std::invocable<Value, double, double> && std::convertible_to<Value, Form>)
      Contrast(Value value)
      : form_(std::make_shared<Form>(std::move(value))) {}

  /// From a function of (x, y), which may be called from several threads at once.
  template <std::invocable<double, double> Function>
  Contrast(Function function)
      : Contrast(BatchFunction([function = std::move(function)](std::span<const Point> points,
                                                                std::span<Complex> values) {
          for (std::size_t i = 0; i < points.size(); ++i) {
            values[i] = function(points[i].x, points[i].y);
          }
        })) {}

  /// Valid as long as any copy of this contrast.
  const Form& form() const { return *form_; }

 private:
  std::shared_ptr<const Form> form_;  ///< shared, so that copies of a large map cost nothing

  // `Material::light` marks its coefficient a, so that a medium can refuse to mix polarizations.
  friend struct Material;
  friend class Medium;
  std::optional<Polarization> polarization_;
};

/// Any other quantity that varies over a region takes the same forms as a contrast.
using Coefficient = Contrast;

/// The coefficients of ∇·(a∇u) + κ²bu = 0, where the vacuum, or for sound the fluid of index
/// and density 1, has a = b = 1.
struct LIPSCAT_API Material {
  Contrast contrast;    ///< q = b/a - 1, which is the index squared less one
  Coefficient a = 1.0;  ///< 1/μ in Ez, 1/ε in Hz, and 1/ρ for sound

  /// From the relative permittivity ε and permeability μ.
  static Material light(Complex permittivity, Polarization polarization, Complex permeability = 1);

  /// From the index, which is inversely proportional to the speed of sound, and the density.
  static Material sound(Complex index, Complex density);
};

/// A part that waves do not enter: the total field is zero inside it. Below, n points out of it, κ
/// is the background's, and a and z are relative to the background's.
class LIPSCAT_API Wall {
 public:
  static Wall soft();  ///< u = 0
  static Wall hard();  ///< ∂u/∂n = 0

  /// A perfect conductor, which is soft in Ez and hard in Hz.
  static Wall conductor(Polarization polarization);

  /// a ∂u/∂n = -iκu/z for sound and in Ez, and -iκzu in Hz. It absorbs if Re z > 0.
  static Wall impedance(Complex z, Polarization polarization = Polarization::ez);

  /// Y in a ∂u/∂n = -iκYu. A soft wall has none.
  std::optional<Complex> admittance() const { return admittance_; }

 private:
  friend class Medium;
  Wall() = default;

  std::optional<Complex> admittance_;
  std::optional<Polarization> polarization_;
};

/// Parts in order: a later one covers an earlier one. Outside all of them the contrast is zero.
class LIPSCAT_API Medium {
 public:
  struct Part {
    Region region;
    Contrast contrast;
  };

  /// A medium of one part.
  static Medium from_contrast(Region region, Contrast contrast);

  /// A medium without parts, in a background of a constant material. Solvers then take the vacuum's
  /// wavenumber. Materials stay absolute, and a contrast is relative to the background. If that
  /// absorbs, there are no far fields and no cross-sections.
  static Medium in_background(const Material& background);

  /// Takes the vacuum's wavenumber to the background's.
  Complex background_index() const { return std::sqrt(1.0 + background_contrast_); }

  /// Adds a part on top. Throws `InvalidInput` for an empty region or a value that is not finite.
  /// If the medium has or gains a material or a conductor in Hz, the contrast is that of ε.
  Medium& add(Region region, Contrast contrast) &;
  Medium add(Region region, Contrast contrast) && {
    return std::move(add(std::move(region), std::move(contrast)));
  }

  /// The same for a part whose coefficient a need not be 1. All that come from
  /// `Material::light`, the background too, must have one polarization.
  Medium& add_material(Region region, const Material& material) &;
  Medium add_material(Region region, const Material& material) && {
    return std::move(add_material(std::move(region), material));
  }

  /// Adds a wall on top. As a part, it has the contrast 0.
  Medium& add_wall(Region region, const Wall& wall) &;
  Medium add_wall(Region region, const Wall& wall) && {
    return std::move(add_wall(std::move(region), wall));
  }

  /// Makes a grating, by repeating the bounded parts along x. They may touch or overlap their own
  /// copies. Throws `InvalidInput` unless the period is positive and finite.
  Medium& set_period(double period) &;
  Medium set_period(double period) && { return std::move(set_period(period)); }

  std::optional<double> period() const { return period_; }

  /// For each part, the wall that it is, if any.
  std::span<const std::optional<Wall>> walls() const { return walls_; }

  std::span<const Part> parts() const { return parts_; }

  /// The coefficient a of each part, relative to the background's.
  std::span<const Coefficient> coefficients() const { return coefficients_; }

  /// The indices of the parts that amplify waves. That usually means that their values assume the
  /// time factor exp(+iωt). A function is only sampled.
  std::vector<std::size_t> parts_with_gain() const;

  /// The smallest rectangle that holds all parts, which is infinite if there are layers or leads.
  /// A period's copies do not count. Throws `InvalidInput` if there are no parts.
  Rectangle bounds() const;

  /// q at each point. Throws `InvalidInput`, with the point, where it is not finite.
  std::vector<Complex> contrast(std::span<const Point> points) const;

 private:
  friend struct detail::Repainter;
  friend Complex detail::background_a(const Medium& medium);

  void add_in(std::optional<Polarization> own, Region region, Material material,
              std::optional<Wall> wall);
  void add_relative(Region region, Material material, std::optional<Wall> wall = {});

  std::vector<Part> parts_;
  std::vector<Coefficient> coefficients_;
  std::vector<std::optional<Wall>> walls_;
  std::vector<std::size_t> plain_parts_;  ///< with a contrast alone, and a that is 1 so far
  Complex background_contrast_ = 0;
  Complex background_a_ = 1;
  std::optional<Polarization> polarization_;
  std::optional<double> period_;
};

}  // namespace lipscat
