// What a solve produces.
#pragma once

#include <chrono>
#include <lipscat/solver.hpp>

#include "input/problem.hpp"

namespace lipscat::tools {

/// The problem's equation, the time factor and the far field's scaling, in ASCII.
std::string conventions_of(const Problem& problem);

/// The fields on a grid, one after another, and the contrast there.
struct GridValues {
  Grid grid;
  std::vector<Complex> total = {};
  std::vector<Complex> scattered = {};
  std::vector<Complex> contrast = {};
  std::vector<Gradient> vector = {};
};

/// Values lie field by field, as `Fields` returns them.
struct Results {
  std::string conventions;
  Units units;
  Wave wave = Wave::ez;
  double wavenumber = 0;
  Complex background_index = 1;
  double tolerance = 0;
  Summary summary;
  std::vector<Incident> incident;
  std::vector<Rectangle> leaves;
  std::optional<std::vector<Polyline>> mesh;  ///< only where it is to be written
  Outputs outputs;

  std::vector<Complex> total;
  std::vector<Complex> scattered;
  std::vector<Gradient> gradient;
  std::vector<Gradient> vector;
  std::vector<Complex> far_field;
  std::vector<std::optional<double>> backscatter;  ///< empty unless it is asked for
  std::vector<std::optional<Purcell>> purcell;
  std::optional<GridValues> grid;  ///< on that of `outputs`, or else on one that only VTK shows
  std::vector<std::optional<CrossSections>> cross_sections;
  std::vector<std::vector<GuidedWave>> guided;
  std::vector<std::vector<DiffractedOrder>> orders;
  std::vector<std::optional<PowerShares>> shares;
  std::vector<std::optional<double>> absorbed;
  std::vector<Flux> flux;
  std::vector<Complex> scattering_matrix;  ///< if the fields are all of the modes
  double error_at_points = 0;  ///< and beyond the parts; it is found only if corners spoil the rest

  /// The worst of a flux, relative to its field's largest, or of a dipole's Purcell factor.
  double power_error = 0;

  std::vector<double> error_estimates;  ///< at the outputs
  double error_anywhere = 0;
  ToleranceAt tolerance_at = ToleranceAt::anywhere;
  bool tolerance_met = true;

  std::size_t peak_memory_bytes = 0;  ///< of the process, as measured once these were computed
  double solve_seconds = 0;
  double evaluate_seconds = 0;
  double total_seconds = 0;

  double error_estimate() const;

  /// Takes results that were solved to a tighter tolerance as those of a looser one.
  void judge_by(double looser);
};

/// The results of fields that are already solved, which are the problem's expected ones. The
/// problem need have no parts.
Results results_of(const Fields& fields, const Problem& problem, const Medium& medium,
                   double wavenumber);

/// Solves for the problem's incident fields, a batch at a time, and evaluates `outputs`. If they
/// have no grid, a `fallback` is evaluated instead. A flux is wanted relative to its own size, so a
/// weak one, or a dipole close to a part, may take a second solver, with a tighter tolerance.
std::pair<Solver, Results> solve_problem(const Problem& problem, const Medium& medium,
                                         double wavenumber, const Outputs& outputs,
                                         const std::optional<Grid>& fallback,
                                         const std::function<Solver(Problem&)>& build);

/// The contrast, or NaN at a lone point where a formula such as sin(r)/r has no value.
std::vector<Complex> contrast_where_finite(const Medium& medium, std::span<const Point> points);

/// The total field from the scattered one. On a point source it is not a number.
std::vector<Complex> add_incident(std::vector<Complex> scattered,
                                  std::span<const Incident> incident, const Medium& medium,
                                  double wavenumber, std::span<const Point> points);

/// The in-plane field, which is not a number on a field's own source either.
std::vector<Gradient> vector_at(const Fields& fields, std::span<const Incident> incident,
                                std::vector<Point> points, Wave wave);

inline double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The side of a closed cell, or the length of an open one.
double cell_size(const Polyline& cell);

/// "reflected" or "transmitted".
inline const char* side_of(const DiffractedOrder& order) {
  return order.is_reflected ? "reflected" : "transmitted";
}

/// A plane wave's direction, without the rounding error of the way through radians.
double degrees(const PlaneWave& wave);

}  // namespace lipscat::tools
