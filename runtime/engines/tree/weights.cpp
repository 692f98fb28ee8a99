#include "engines/tree/weights.hpp"

#include <algorithm>
#include <map>

namespace lipscat::detail::tree {
namespace {

/// The contrast of one kind spans this many digits. More kinds lower the ranks but share fewer
/// bases.
constexpr double digits_per_kind = 2.5;
/// Leaves that are weaker still have so low a rank that further kinds gain nothing.
constexpr double weakest_band = 4;

/// No degree is expected below this, relative to the leaf's contrast: the field has weak
/// singularities that the spectrum does not foresee, as at corners.
constexpr double least_spectrum = 1e-4;

/// Keeps weights away from zero, since solvers divide by them.
constexpr double least_contrast = 1e-30;

/// The mean of |q|, weighted by |q| itself and by the cube of the size, so that a tiny core does
/// not count.
double typical_contrast(std::span<const Leaf> leaves) {
  double sum = 0;
  double total = 0;
  for (const Leaf& leaf : leaves) {
    const double weight = leaf.strength * std::pow(leaf.box.size(), 3);
    sum += weight * leaf.strength;
    total += weight;
  }
  return std::max(least_contrast, total > 0 ? sum / total : 0);
}

}  // namespace

Weights::Weights(std::span<const Leaf> leaves, const Scheme& scheme, double wavenumber) {
  const double reference = typical_contrast(leaves);
  typical_ = wavenumber * std::sqrt(reference);
  std::map<std::pair<int, int>, int> known;
  std::vector<Leaf> envelopes;
  for (const Leaf& leaf : leaves) {
    const double weakness =
        std::log10(reference / std::max(leaf.strength, least_contrast * reference));
    const int band = static_cast<int>(std::clamp(weakness / digits_per_kind, 0.0, weakest_band));
    const auto [entry, is_new] = known.try_emplace({leaf.box.level, band}, envelopes.size());
    Leaf& envelope = is_new ? envelopes.emplace_back(leaf) : envelopes[entry->second];
    envelope.strength = std::max({envelope.strength, leaf.strength, least_contrast * reference});
    for (int d = 0; d < scheme.order; ++d) {
      envelope.spectrum[d] = std::max(envelope.spectrum[d], leaf.spectrum[d]);
    }
    kinds_.push_back(entry->second);
  }

  // The weights of the paper's node families are not all positive, and some are nearly zero.
  const RealVector areas =
      scheme.weights.cwiseAbs().cwiseMax(0.1 / std::pow(scheme.node_count, 1.5));
  for (const Leaf& envelope : envelopes) {
    // Rows and columns each carry √(κ²q), and less where the leaf is weaker than the medium at
    // large.
    const double q = envelope.strength;
    const double scale = wavenumber * std::sqrt(q * std::min(1.0, q / reference));
    RealVector unknowns(scheme.basis_size);
    double size = least_spectrum;
    for (int d = scheme.order - 1; d >= 0; --d) {
      size = std::clamp(envelope.spectrum[d] / q, size, 1.0);
      unknowns.segment(tables::basis_size(d), d + 1).setConstant(d == 0 ? 1 : size);
    }
    by_kind_.push_back(
        {scale * envelope.box.size() * areas.cwiseSqrt(), scale / envelope.box.size() * unknowns});
  }
}

}  // namespace lipscat::detail::tree
