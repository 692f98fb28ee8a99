// The total field on a block, for integrals over the medium.
#pragma once

#include "engines/elements/excitation.hpp"
#include "engines/elements/piecewise.hpp"

namespace lipscat::detail::elements {

/// The sum of the patches' own fields. Each counts in the cells that it covers.
Sampled patches_at(const Piecewise& cells, std::span<const Patch> patches,
                   std::span<const Point> points);

class TotalField {
 public:
  /// From one of the fields that a `Level` has solved for. That of a grating has no `known` part.
  TotalField(const Piecewise& solved, Index k, const KnownFields& known, Block block);

  bool has_sources() const { return !patches_.empty(); }

  /// Rules that integrate it, with the basis or else with Legendre's polynomials.
  Samplings rules(bool is_continuous) const;

  /// At the points of rules of the second kind.
  Sampled on(const Samplings& rules) const;

  Vector values_at(std::span<const Point> points) const;

 private:
  Piecewise regular_;
  std::vector<Patch> patches_;
};

}  // namespace lipscat::detail::elements
