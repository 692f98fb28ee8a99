// Computes a whole table and measures its error.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engines/tree/table_layout.hpp"

namespace lipscat::generator {

struct Request {
  std::string family = "gauss";
  int order = 0;
  double max_kappa_l = 16;
  int digits = 80;  ///< the working precision, in decimal digits
};

/// A table that owns its numbers.
struct OwnedTable {
  Request request;
  int terms = 0;
  int targets = 0;
  double error_ulps = 0;
  std::vector<std::int64_t> words;

  tables::Table view() const {
    return {request.family, request.order, request.max_kappa_l, terms, targets, error_ulps, words};
  }
};

/// Called with the steps done and their total, by one thread at a time.
using Progress = std::function<void(int done, int total)>;

/// Computes every number twice, the second time with more digits and a finer quadrature, and throws
/// unless each stored one is within an ulp of its row's largest. `threads` does not affect the
/// result.
OwnedTable generate(const Request& request, int threads, const Progress& progress);

}  // namespace lipscat::generator
