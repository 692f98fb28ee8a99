// Fits the response on a tile's contour, and checks the fit at samples that it has not seen.
//
// That check is the check of the count. R - F is meromorphic within the contour, and has a pole
// wherever the fit F has missed one or made one up. By Cauchy's theorem, the residues there are
// contour integrals of R - F, and so are no larger than its misses. The count is sure if those are
// far below the residue of any pole that was found, and of any that a mode would have.
#pragma once

#include "spectra/response.hpp"

namespace lipscat::detail {

struct ContourFit {
  std::optional<LoewnerFit> fit;  ///< none if no fit passed its check
  std::vector<PoleTerm> terms;    ///< its poles in and near the tile, but for those of noise
  double size = 0;                ///< of the response's entries, away from its poles
  double error = 0;               ///< of the fit's entries on the contour

  bool is_blocked = false;  ///< the engine could not give the samples
  bool is_sharp = false;    ///< noise and poles can be told apart
};

/// `accuracy` is that of the samples, relative to the response's size.
ContourFit fit_on_contour(const Response& response, Sampler& sampler, double accuracy);

}  // namespace lipscat::detail
