#include "spectra/contour_fit.hpp"

#include <map>

namespace lipscat::detail {
namespace {

/// A fit passes if it misses no unseen sample by more than this many times that sample's error.
constexpr double passing_miss = 10;

/// A sample that errs by more than this share of the response's size could hide a pole.
constexpr double useless_error = 1e-4;

double peak_of(const Matrix& values) { return values.cwiseAbs().maxCoeff(); }

/// Samples that fill a contour evenly at any count, since each is a golden angle from the last.
class ContourSamples {
 public:
  ContourSamples(const Response& response, Sampler& sampler, double accuracy)
      : response_(response), sampler_(sampler), aim_{accuracy, first_caution} {
    // A medium that scatters less than this has no resonance of a quality above 1.
    constexpr double least_size = 1e-4;
    // The probes have a size of about 1, and the size of the response is wanted only roughly.
    MeshAim glance = {1e-2};
    size_ = std::max(
        least_size,
        peak_of(sampler(response, response.tile().contour(0.25), glance, glance.tolerance).value));
    allowed_ = accuracy * size_;
  }

  double size() const { return size_; }
  std::size_t count() const { return by_turn_.size(); }
  bool is_blocked() const { return failures_ > most_failures; }

  /// Takes the next one. Returns null if it is of no use, as one that lies on a pole is not.
  const MatrixSample* add() {
    const double turn = std::fmod(0.3 + std::numbers::phi * steps_++, 1.0);
    MatrixSample sample = sampler_(response_, response_.tile().contour(turn), aim_, allowed_);
    if (!(sample.error <= useless_error * size_ && sample.value.allFinite())) {
      ++failures_;
      return nullptr;
    }
    sample.error = std::max(sample.error, allowed_);
    return &by_turn_.emplace(turn, std::move(sample)).first->second;
  }

  LoewnerFit fit() const {
    std::vector<MatrixSample> all;
    all.reserve(by_turn_.size());
    for (const auto& [turn, sample] : by_turn_) all.push_back(sample);
    return LoewnerFit(all);
  }

 private:
  static constexpr int most_failures = 2;

  /// Away from the poles and the outlines, most meshes do ten times better than they are made for.
  static constexpr double first_caution = 0.1;

  const Response& response_;
  Sampler& sampler_;
  MeshAim aim_;
  double size_;
  double allowed_;
  std::map<double, MatrixSample> by_turn_;
  int steps_ = 0;
  int failures_ = 0;
};

/// Keeps the fit's poles that lie in and near the tile and stand out from its error.
void sort_out_terms(const Response& response, ContourFit& found) {
  // In the tile's variable. Beyond this, the contour says little of a pole.
  constexpr double near = 0.05;
  // Over the error. Noise gives poles below the first, and a mode must be above the second.
  constexpr double noise = 0.1;
  constexpr double clear = 30;
  const Tile& tile = response.tile();
  const double entries = static_cast<double>(response.probes().count()) *
                         static_cast<double>(response.probes().receivers().size());
  found.is_sharp = true;
  for (PoleTerm& term : found.fit.value().terms()) {
    const std::optional<Complex> wavenumber = tile.wavenumber(term.place);
    const double strength = term.strength() / std::sqrt(entries) / found.error;
    if (!wavenumber || !tile.holds(*wavenumber, near * tile.stretch(term.place))) continue;
    if (strength < noise) continue;
    if (strength < clear && tile.holds(*wavenumber, near / 5 * tile.stretch(term.place))) {
      found.is_sharp = false;
    }
    found.terms.push_back(std::move(term));
  }
}

}  // namespace

ContourFit fit_on_contour(const Response& response, Sampler& sampler, double accuracy) {
  // Two samples hold as many poles as there are probes. The fit needs a few times as many as lie
  // in the tile, for those outside it, and some more for the smooth rest.
  constexpr double samples_per_mode = 5;
  constexpr double fewest_samples = 10;
  constexpr std::size_t most_samples = 56;
  ContourSamples samples(response, sampler, accuracy);
  ContourFit found = {{}, {}, samples.size()};
  const double first = fewest_samples + samples_per_mode * response.tile().modes() /
                                            static_cast<double>(response.probes().count());
  while (static_cast<double>(samples.count()) < first && !samples.is_blocked()) samples.add();
  while (!found.fit && samples.count() < most_samples && !samples.is_blocked()) {
    // Successive samples lie far apart, so three see all sides of the contour.
    constexpr int unseen = 3;
    const LoewnerFit fit = samples.fit();
    bool passes = true;
    found.error = 0;
    for (int k = 0; k < unseen && !samples.is_blocked();) {
      const MatrixSample* sample = samples.add();
      if (sample == nullptr) continue;
      const double miss = peak_of(sample->value - fit.at(sample->place));
      passes = passes && miss <= passing_miss * sample->error;
      found.error = std::max({found.error, miss, sample->error});
      ++k;
    }
    if (passes && !samples.is_blocked()) found.fit = samples.fit();
  }
  found.is_blocked = samples.is_blocked();
  if (found.fit) sort_out_terms(response, found);
  return found;
}

}  // namespace lipscat::detail
