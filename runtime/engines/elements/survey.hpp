// All that the engine learns of a problem before it makes a mesh: the box that it must mesh, the
// medium in that, and where the field is not smooth.
#pragma once

#include "engines/elements/corners.hpp"
#include "engines/elements/formulas.hpp"
#include "radiation/enclosure.hpp"

namespace lipscat::detail::elements {

/// A point source so near to the parts that the mesh holds it. Around it, the engine takes out the
/// field that it would have in the `local` material alone.
struct HeldSource {
  Point position;
  Coefficients local;  ///< the mean of those that meet there, or zero on a soft wall
  Complex wavenumber;

  /// Within this distance, the medium is that material.
  double clearance = 0;
};

class Survey {
 public:
  /// How closely it looks.
  struct Care {
    double aim = 0;            ///< the error to which formulas are resolved
    bool is_thorough = false;  ///< whether it finds their narrow features, or only forecasts
    double window_growth = 1;  ///< over the first length of the window
  };

  /// Throws `Refusal`, or `MemoryLimit` if the painting alone is too large for any mesh.
  Survey(std::shared_ptr<const Problem> problem, Care care);

  const Problem& problem() const { return *problem_; }
  const std::shared_ptr<const Problem>& shared_problem() const { return problem_; }
  const Painting& painting() const { return *painting_; }
  const Smoothness& smoothness() const { return smoothness_; }

  /// Those of the corners, and of the expected sources.
  const std::vector<Singularity>& singularities() const { return singularities_; }

  /// The problem's, or else that of a uniform background.
  const Exterior& exterior() const { return *exterior_; }

  /// The largest wavenumber of any wave that travels. It is the scale of the gradient.
  double fastest() const { return fastest_; }

  /// How many times larger than usual the known fields' rounding is, far from the origin.
  double blur() const;

  /// Null for a grating.
  const std::shared_ptr<const Enclosure>& enclosure() const { return enclosure_; }

  /// Where the engine's field is used.
  const Rectangle& zone() const { return zone_; }

  /// A lead scatters a plane wave or a beam along all of itself. That is cut off smoothly beyond
  /// the zone, over this length. It is zero if there are no leads, or no such fields are expected.
  double window() const { return window_; }

  /// Around a held source, its own field is taken out up to this distance at least.
  double patch_radius() const { return enclosure_->gap() / 2; }

  /// A field's bare one, or in a uniform background the field itself.
  Sampled bare_field_at(const Incident& field, std::span<const Point> points) const;

  /// None if the source is far enough from the parts to be as any smooth field.
  std::optional<HeldSource> held(Point source) const;

 private:
  Rectangle box() const;
  double held_within() const;
  void paint(Care care);
  double find_fastest() const;
  void add_source(Point source);

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const Exterior> exterior_;
  std::shared_ptr<const Enclosure> enclosure_;
  Rectangle zone_;
  double window_ = 0;
  double fastest_ = 0;
  std::optional<Painting> painting_;
  Smoothness smoothness_;
  std::vector<Singularity> singularities_;
};

}  // namespace lipscat::detail::elements
