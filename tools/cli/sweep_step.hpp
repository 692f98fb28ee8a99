// Solves one step of a sweep, and keeps its result in the folder.
#pragma once

#include <map>
#include <set>

#include "cli/console.hpp"
#include "cli/sweep_folder.hpp"

namespace lipscat::tools {

/// Whether a stored result needs no further solve.
bool is_done(const std::optional<Json>& stored, const Options& options);

/// One process's share of the wavenumbers that have no such result.
std::vector<double> open_steps(const Problem& problem, const SweepFolder& folder, int rank = 0,
                               int ranks = 1);

/// The results of all steps that have one, whether stored or `interpolated`.
Json gather_results(const Problem& problem, const SweepFolder& folder,
                    const std::map<double, Json>& interpolated);

/// The number of those that meet the tolerance.
std::size_t count_met(const Json& results);

class StepSolver {
 public:
  /// All three must outlive it.
  StepSolver(const Problem& problem, const SweepFolder& folder, Listener& listener);

  const SweepFolder& folder() const { return folder_; }

  /// A step that does not fit in memory is reported, and gets no result. If the sweep interpolates,
  /// the solve is tighter than the tolerance, and the field in the parts is `watched` too.
  void solve(double wavenumber);
  void solve_all(std::span<const double> wavenumbers);

 private:
  Json watched(const Solver& solver, std::span<const Incident> incident, const Medium& medium,
               double wavenumber) const;

  const Problem& problem_;
  const SweepFolder& folder_;
  Listener& listener_;
  std::vector<Point> watched_points_;
  std::set<std::string> warned_;
};

}  // namespace lipscat::tools
