// Takes the poles of a contour's fit to the tolerance, and measures their errors.
//
// Poles that lie close together make a cluster. Two samples are taken at a distance δ from it, and
// all of the fit but the cluster's own terms is subtracted. What is left is those terms alone, to
// the fit's error e, and gives their places to about δ²e/r, where r is their residue. The engine's
// own estimate enters in the same way. It is the mesh's shift of a pole times r/δ², so the samples
// measure that shift however small it is.
#pragma once

#include "spectra/contour_fit.hpp"

namespace lipscat::detail {

struct PolishedPoles {
  /// Those of the fit, with errors in the tile's variable. Only those in the tile are polished.
  std::vector<BoundedTerm> poles;

  bool is_crowded = false;   ///< a cluster has too many poles for the probes to count
  bool is_confirmed = true;  ///< the samples beside each cluster show all of its poles
};

PolishedPoles polished(const Response& response, Sampler& sampler, const ContourFit& found);

}  // namespace lipscat::detail
