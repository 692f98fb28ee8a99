// What a solve produces, and its form as named arrays.
#pragma once

#include <lipscat/solver.hpp>

#include "input/problem.hpp"

namespace lipscat::tools {

inline constexpr std::string_view conventions =
    "Laplacian(u) + k^2 (1 + q) u = 0; time factor exp(-i omega t); u_scat ~ F exp(ikr)/sqrt(r)";

/// Values lie field by field, as `Fields` returns them.
struct Results {
  double wavenumber = 0;
  double tolerance = 0;
  Summary summary;
  std::vector<Incident> incident;
  std::vector<Rectangle> leaves;
  Outputs outputs;

  std::vector<Complex> total;
  std::vector<Complex> scattered;
  std::vector<Gradient> gradient;
  std::vector<Complex> far_field;
  std::vector<Complex> grid_total;
  std::vector<Complex> grid_scattered;
  std::vector<Complex> grid_contrast;
  std::vector<std::optional<CrossSections>> cross_sections;
  std::vector<double> error_estimates;  ///< at the outputs
  double error_anywhere = 0;
  bool tolerance_met = true;

  double solve_seconds = 0;
  double evaluate_seconds = 0;
  double total_seconds = 0;

  double error_estimate() const;
};

/// Solves for the problem's incident fields, a batch at a time, and evaluates `outputs`.
Results compute_results(const Solver& solver, const Medium& medium, double wavenumber,
                        const Options& options, Outputs outputs);

/// The contrast, or NaN at a lone point where a formula such as sin(r)/r has no value.
std::vector<Complex> contrast_where_finite(const Medium& medium, std::span<const Point> points);

/// The total field from the scattered one. On a point source it is not a number.
std::vector<Complex> add_incident(std::vector<Complex> scattered,
                                  std::span<const Incident> incident, double wavenumber,
                                  std::span<const Point> points);

/// An array in C order.
struct Array {
  std::string name;
  std::vector<std::size_t> shape;
  std::vector<double> numbers;  ///< real and imaginary parts alternate if it is complex
  bool is_complex = false;
};

std::vector<Array> to_arrays(const Results& results);
/// Those of them that say what was asked for, whatever the wavenumber.
std::vector<Array> request_arrays(std::span<const Incident> incident, const Outputs& outputs,
                                  double tolerance);

/// A plane wave's direction, without the rounding error of the way through radians.
double degrees(const PlaneWave& wave);

}  // namespace lipscat::tools
