// Resonances: the complex wavenumbers at which a medium has a field without any source.
#pragma once

#include <lipscat/options.hpp>
#include <memory>

namespace lipscat {

/// A permittivity of Drude and Lorentz terms, which has a value at a complex wavenumber too:
/// ε = infinity + Σ plasma² / (resonance² - κ² - i damping κ).
struct LIPSCAT_API Poles {
  /// All three are vacuum wavenumbers. A resonance of 0 is Drude's model.
  struct Term {
    double plasma = 0;
    double resonance = 0;
    double damping = 0;
  };

  double infinity = 1;
  std::vector<Term> terms;

  /// Throws `InvalidInput` for a term that is negative or not finite, and on a pole.
  Complex permittivity(Complex wavenumber) const;
};

/// Gives the medium at a complex vacuum wavenumber. Its regions must stay as they are, and its
/// materials must be analytic in the wavenumber, as `Poles` are and a table is not.
using DispersiveMedium = std::function<Medium(Complex wavenumber)>;

/// Where to look: Re κ between two vacuum wavenumbers, with at least some quality.
struct Band {
  double from = 0;
  double to = 0;
  double least_quality = 10;  ///< from 1 to 1e12

  /// The wavenumber along x. A medium with a period needs it, and no other may have it.
  std::optional<double> bloch = {};
};

struct Resonance {
  Complex wavenumber;  ///< the vacuum's

  /// Re κ / (-2 Im κ), which may be infinite. It is known only as well as Im κ is.
  double quality = 0;

  int multiplicity = 1;       ///< how many modes lie within the error estimate of it
  double error_estimate = 0;  ///< relative to |κ|
};

/// The modes of one resonance at some points, one mode after another.
struct ModeField {
  /// Each mode is 1 at its largest value on a fixed set of points in and near the parts. Those of
  /// one resonance are orthogonal on that set.
  std::vector<Complex> values;

  /// Relative to 1, or to the value itself where that is larger.
  double error_estimate = 0;
};

/// What a search is expected to take. The figures are rough.
struct SearchForecast {
  Engine engine = Engine::tree;
  double modes = 0;    ///< of any quality in the band, by Weyl's law
  double seconds = 0;  ///< on one core of a typical machine
};

/// All resonances in a band. It is cheap to copy, and all members may be called from several
/// threads at once.
class LIPSCAT_API Resonances {
 public:
  /// Searches with the engine that is forecast to be fastest, unless the options name one. Their
  /// tolerance is relative to |κ|. Check `summary().tolerance_met`. Throws as `Solver` does.
  Resonances(DispersiveMedium medium, const Band& band, const Options& options = {});

  /// By rising real part.
  std::vector<Resonance> list() const;

  /// The parts of the band in which the search could not make sure of its count.
  std::vector<Band> doubts() const;

  /// The tolerance is met if there are no doubts, and each resonance is within it. The sizes are
  /// those of the largest mesh, and the counts and times those of the whole search.
  Summary summary() const;

  /// That of the resonance with an index in the list. Each call takes about four solves, so ask
  /// for all points at once. It aims at the search's tolerance, or at this one if that is looser.
  ModeField field(std::size_t index, std::span<const Point> points, double tolerance = 0) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// The same search, for materials that do not depend on the wavenumber.
LIPSCAT_API Resonances resonances(const Medium& medium, const Band& band,
                                  const Options& options = {});

LIPSCAT_API SearchForecast forecast_search(const DispersiveMedium& medium, const Band& band,
                                           const Options& options = {});

}  // namespace lipscat
