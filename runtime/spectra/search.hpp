// Finds all resonances in a band, on any engine: tile by tile, as the poles of the response.
#pragma once

#include "spectra/response.hpp"

namespace lipscat::detail {

/// The poles of one tile, with the response that they were found in.
struct TilePoles {
  Response response;
  std::vector<BoundedTerm> poles;
};

struct FoundResonance {
  Resonance resonance;
  std::shared_ptr<const TilePoles> tile;
  Indices members;  ///< among that tile's poles
};

struct Findings {
  std::vector<FoundResonance> list;  ///< by rising real part
  std::vector<Band> doubts;
  Summary summary;
};

/// `on_progress` gets the share of the search that is done.
Findings find_resonances(const std::shared_ptr<const SearchProblem>& search,
                         const std::function<void(double)>& on_progress);

SearchForecast forecast_of(const std::shared_ptr<const SearchProblem>& search);

}  // namespace lipscat::detail
