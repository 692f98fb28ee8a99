// Solves on a coarse mesh and a fine one, and gives the fine one's fields with their errors.
#pragma once

#include "engines/elements/solutions.hpp"

namespace lipscat::detail::elements {

class TwoLevels {
 public:
  /// Both have the same survey. `aim` is about the error that they will leave.
  TwoLevels(std::shared_ptr<const Level> coarse, std::shared_ptr<const Level> fine, double aim);

  const std::shared_ptr<const Level>& fine() const { return fine_; }

  /// Sets `irreducible` to the largest error that no mesh can mend.
  std::unique_ptr<Solution> solve(std::span<const Incident> fields, double& irreducible) const;

 private:
  /// Some fields on both meshes, and what their outputs away from the cells show.
  struct Batch {
    Piecewise coarse;
    Solved fine;
    Matrix traces;

    // These are for each field, on the scale of the tolerance.
    std::vector<double> of_outputs;  ///< the difference of all but the points within the zone
    std::vector<double> beyond;      ///< at most that of any other point
    std::vector<double> floors;      ///< the errors that no difference shows
  };

  /// From a first solve on the coarse mesh, if there are any cusps.
  CuspTerms guess_cusps(const std::function<Solved()>& solve,
                        std::span<const KnownFields> known) const;

  Batch solve_open(std::span<const Incident> fields) const;
  Batch solve_periodic(std::span<const Incident> fields) const;

  std::shared_ptr<const Level> coarse_;
  std::shared_ptr<const Level> fine_;
  const Survey& survey_;
  double aim_;
  std::array<Block, 2> blocks_;  ///< of each mesh, which cover the zone
  Estimator estimator_;
  std::shared_ptr<const Cusps> cusps_;
};

}  // namespace lipscat::detail::elements
