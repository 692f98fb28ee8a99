// What a medium with layers, leads or a period is like far from its bounded parts.
#pragma once

#include <memory>

#include "medium/endless.hpp"
#include "medium/waveguide.hpp"

namespace lipscat::detail {

inline constexpr const char* no_far_field_of_gratings =
    "a grating has no far field, since its waves leave only in its orders; ask for those, or for "
    "points";

class Exterior {
 public:
  /// Throws `InvalidInput`, with the part, unless all layers and leads are passive and no lead has
  /// a period beside it.
  Exterior(const Medium& medium, Complex background);

  /// Null unless the medium `has_exterior`.
  static std::shared_ptr<const Exterior> of(const Medium& medium, Complex background);

  /// The layers alone.
  const Waveguide& layers() const { return *layers_; }

  /// The cross-section of all that leaves to a side.
  const Waveguide& toward(Side side) const { return *sections_[static_cast<int>(side)]; }

  /// Whether that is more than the layers.
  bool has_leads(Side side) const { return leads_[static_cast<int>(side)]; }
  bool has_leads() const { return leads_ != std::array<bool, 4>{}; }
  bool has_upright_leads() const { return has_leads(Side::bottom) || has_leads(Side::top); }

  /// Whether there is nothing but layers.
  bool is_bare() const { return is_bare_; }

  /// Outside this, the medium is as it is at infinity. With leads, it holds all interfaces between
  /// layers too.
  const Rectangle& core() const { return core_; }

  /// The longest wavelength of any layer or lead in which waves travel.
  double wavelength() const { return wavelength_; }

  /// The largest wavenumber of any wave that runs along the layers or leads.
  double fastest() const;

  /// Those of all sides, as `lipscat::modes` orders them.
  std::vector<GuidedMode> all_modes() const;
  const StackMode& mode(GuidedMode which) const { return toward(which.from).modes()[which.number]; }

  /// The same as the user sees it.
  Mode described(GuidedMode which) const {
    return {which.from, which.number, mode(which).wave.xi / vacuum_.real()};
  }

  /// The stack in which a field's bare field lives.
  const Waveguide& home_of(const Incident& field) const;

  /// Throws `InvalidInput` if the field cannot arrive.
  void validate(const Incident& field) const;

  /// Why the fields have no far field at the angle, or else nothing.
  std::string far_field_obstacle(double angle, std::span<const Incident> fields) const;

  /// Why no wave can reach infinity in a direction, or come from there, if none can.
  std::optional<std::string> obstacle_toward(double angle) const;

 private:
  std::shared_ptr<const Waveguide> layers_;
  std::array<std::shared_ptr<const Waveguide>, 4> sections_;
  std::array<bool, 4> leads_ = {};
  bool is_bare_ = true;
  bool is_grating_;
  Rectangle core_ = nowhere;
  double wavelength_ = 0;
  Complex vacuum_;  ///< its wavenumber
};

}  // namespace lipscat::detail
