// Solves one step of a sweep, and keeps its result in the folder.
#pragma once

#include <set>

#include "cli/console.hpp"
#include "cli/sweep_folder.hpp"

namespace lipscat::tools {

/// Whether a stored result needs no further solve.
bool is_done(const std::optional<Json>& stored, const Options& options);

class StepSolver {
 public:
  /// All three must outlive it.
  StepSolver(const Problem& problem, const SweepFolder& folder, Console& console);

  const SweepFolder& folder() const { return folder_; }

  /// A step that does not fit in memory is reported, and gets no result. If the sweep interpolates,
  /// the solve is tighter than the tolerance, and the field in the parts is `watched` too.
  void solve(double wavenumber);

 private:
  Json watched(const Solver& solver, std::span<const Incident> incident, const Medium& medium,
               double wavenumber) const;

  const Problem& problem_;
  const SweepFolder& folder_;
  Console& console_;
  std::vector<Point> watched_points_;
  std::set<std::string> warned_;
};

}  // namespace lipscat::tools
