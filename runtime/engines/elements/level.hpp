// One mesh with its factors, which solves for incident fields.
#pragma once

#include "engines/elements/excitation.hpp"
#include "engines/elements/piecewise.hpp"
#include "engines/elements/system.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail::elements {

/// What a level finds for some fields.
struct Solved {
  /// The total field of a grating. Otherwise it is that less the smooth fields' bare ones, and less
  /// the patches' own fields.
  Piecewise fields;

  std::vector<RayleighSeries> series;  ///< of a grating
  std::vector<double> errors;          ///< that solving the equations has left
};

/// What is not the mesh's doing differs between two levels too, so that their difference shows it.
struct Grade {
  double window_share;  ///< of the survey's length
  double noise;         ///< what rounding is taken to leave of a coefficient, over the field's size
};

inline constexpr Grade coarse_grade = {0.75, 3e-13};
inline constexpr Grade fine_grade = {1, 1e-14};

class Level {
 public:
  Level(std::shared_ptr<const Survey> survey, std::shared_ptr<const Space> space, Grade grade);
  Level(const Level&) = delete;
  Level& operator=(const Level&) = delete;
  ~Level() = default;

  const std::shared_ptr<const Survey>& survey() const { return survey_; }
  const System& system() const { return system_; }
  const Space& space() const { return system_.space(); }

  /// Both keep the fields on a block, and solve as `System::solve` does.
  Solved solve(std::span<const KnownFields> known, const CuspTerms& terms, Block block,
               double accuracy, bool measured) const;
  Solved solve(std::span<const std::shared_ptr<const Orders>> orders,
               std::span<const KnownFields> known, const CuspTerms& terms, double accuracy,
               bool measured) const;

  /// The broken polynomials on a block, from columns of coefficients on the whole mesh.
  Piecewise broken(const Matrix& columns, Block block, const CuspTerms& terms = {}) const;

 private:
  Piecewise settled(Piecewise fields) const;
  void add_cusps(const CuspTerms& terms, Matrix& loads) const;

  std::shared_ptr<const Survey> survey_;
  System system_;
  Excitation excitation_;
  double noise_;
};

}  // namespace lipscat::detail::elements
