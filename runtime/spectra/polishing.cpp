#include "spectra/polishing.hpp"

#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

class Polisher {
 public:
  Polisher(const Response& response, Sampler& sampler, const ContourFit& found);

  PolishedPoles run();

 private:
  struct Pole : BoundedTerm {
    double noise;  ///< what is left of the rest beside it, in the 2-norm
    bool is_measured = false;
    bool is_stalled = false;
  };

  double goal_of(const Pole& pole) const;
  bool needs_work(const Pole& pole) const;
  double distance_for(const Pole& pole, double residue) const;
  Indices cluster_around(int first) const;
  MatrixSample sample_of(const Indices& cluster, Complex place, double allowed);
  void polish(const Indices& cluster);

  const Response& response_;
  const Tile& tile_;
  Sampler& sampler_;
  const ContourFit& found_;
  double norm_per_entry_;  ///< the most that the 2-norm can be, over the largest entry
  MeshAim aim_;
  std::vector<Pole> poles_;
};

Polisher::Polisher(const Response& response, Sampler& sampler, const ContourFit& found)
    : response_(response),
      tile_(response.tile()),
      sampler_(sampler),
      found_(found),
      norm_per_entry_(std::sqrt(static_cast<double>(response.probes().count()) *
                                static_cast<double>(response.probes().receivers().size()))),
      aim_{response.search().options.tolerance} {
  // A pole is about a third of the tile from the nearest samples, and this is the square of that.
  constexpr double reach = 0.1;
  const double noise = norm_per_entry_ * found.error;
  for (const PoleTerm& term : found.terms) {
    poles_.push_back({{term, reach * noise / term.strength()}, noise});
  }
}

// A least quality can be told only by an error that is well below the depth that it means.
double Polisher::goal_of(const Pole& pole) const {
  constexpr double share_of_depth = 0.05;
  const SearchProblem& search = response_.search();
  const Complex wavenumber = tile_.wavenumber(pole.term.place).value_or(tile_.middle());
  const double stretch = tile_.stretch(pole.term.place);
  const double depth = wavenumber.real() / (2 * search.band.least_quality);
  const double goal = budget::accepted * search.options.tolerance * std::abs(wavenumber);
  const double margin = std::abs(wavenumber.imag() + depth);
  return std::min(goal, std::max(margin, share_of_depth * depth)) / stretch;
}

bool Polisher::needs_work(const Pole& pole) const {
  const std::optional<Complex> wavenumber = tile_.wavenumber(pole.term.place);
  return wavenumber && tile_.holds(*wavenumber, pole.error * tile_.stretch(pole.term.place)) &&
         !pole.is_stalled && (!pole.is_measured || pole.error > goal_of(pole));
}

// The noise gets a small share of the goal. No distance is less than the pole's own error, or so
// large that unrelated poles would join in one cluster.
double Polisher::distance_for(const Pole& pole, double residue) const {
  constexpr double share_of_noise = 0.03;
  constexpr double share_of_spacing = 0.1;
  const double farthest = share_of_spacing / std::max(5.0, static_cast<double>(poles_.size()));
  return std::min(farthest, std::max(pole.error, std::sqrt(share_of_noise * goal_of(pole) *
                                                           residue / pole.noise)));
}

Indices Polisher::cluster_around(int first) const {
  Indices cluster = {first};
  for (std::size_t k = 0; k < cluster.size(); ++k) {
    const Pole& one = poles_[cluster[k]];
    for (int j = 0; j < std::ssize(poles_); ++j) {
      const Pole& other = poles_[j];
      const double reach =
          distance_for(one, one.term.strength()) + distance_for(other, other.term.strength());
      if (std::abs(one.term.place - other.term.place) < reach &&
          std::ranges::count(cluster, j) == 0) {
        cluster.push_back(j);
      }
    }
  }
  return cluster;
}

MatrixSample Polisher::sample_of(const Indices& cluster, Complex place, double allowed) {
  // A place on the other sheet of an anomaly has its mirror image on this one.
  const Complex wavenumber =
      tile_.wavenumber(place).value_or(tile_.wavenumber(-std::conj(place)).value_or(0));
  MatrixSample sample = sampler_(response_, wavenumber, aim_, allowed / norm_per_entry_);
  sample.error *= norm_per_entry_;
  sample.value -= found_.fit.value().at(sample.place);
  for (int j = 0; j < std::ssize(poles_); ++j) {
    const bool is_own = std::ranges::count(cluster, j) > 0;
    if (is_own || poles_[j].is_measured) sample.value += found_.terms[j].at(sample.place);
    if (!is_own && poles_[j].is_measured) sample.value -= poles_[j].term.at(sample.place);
  }
  return sample;
}

void Polisher::polish(const Indices& cluster) {
  // The samples' own errors get this share of the goal, and must leave the terms a few digits.
  constexpr double share_of_samples = 0.5;
  constexpr double roughest = 1e-3;
  constexpr double least_clearness = 10;
  constexpr double least_gain = 2;
  const Index count = std::ssize(cluster);
  Complex middle = 0;
  Matrix residues = Matrix::Zero(poles_[cluster[0]].term.left.size(), response_.probes().count());
  for (const int j : cluster) {
    middle += poles_[j].term.place / static_cast<double>(count);
    residues += poles_[j].term.left * poles_[j].term.right;
  }
  const double residue = singular_values(residues)[count - 1];
  double distance = HUGE_VAL;
  double spread = 0;
  double goal = HUGE_VAL;
  for (const int j : cluster) {
    distance = std::min(distance, distance_for(poles_[j], residue));
    spread = std::max(spread, std::abs(poles_[j].term.place - middle));
    goal = std::min(goal, goal_of(poles_[j]));
  }
  // The samples lie above and below, since the poles of a cluster tend to lie side by side.
  distance = std::max(distance, 1.5 * spread);
  const double reach = distance + spread;
  const double allowed =
      residue / reach * std::min(roughest, share_of_samples * goal * distance / (reach * reach));
  const MatrixSample above = sample_of(cluster, middle + Complex(0, distance), allowed);
  const MatrixSample below = sample_of(cluster, middle - Complex(0, distance), allowed);
  const LocalFit local = fit_terms(above, below, count);
  double before = 0;
  double after = 0;
  for (Index k = 0; k < count; ++k) {
    before = std::max(before, poles_[cluster[k]].is_measured ? poles_[cluster[k]].error : HUGE_VAL);
    after = std::max(after, local.terms[k].error);
  }
  const bool is_better = local.clearness > least_clearness && after < before;
  for (Index k = 0; k < count; ++k) {
    Pole& pole = poles_[cluster[k]];
    // If no mesh can do better, the samples have missed what they were allowed.
    pole.is_stalled = !is_better || least_gain * after > before ||
                      std::max(above.error, below.error) > least_gain * allowed;
    if (!is_better) continue;
    static_cast<BoundedTerm&>(pole) = local.terms[k];
    pole.is_measured = true;
    pole.noise = std::max(4 * pole.noise, local.unexplained);
  }
}

PolishedPoles Polisher::run() {
  // Most poles take one round. One that has a close neighbour takes another, apart from it.
  constexpr int rounds = 4;
  // A rank is seen only if there are further probes that add nothing to it.
  constexpr Index spare_probes = 2;
  PolishedPoles result;
  for (int round = 0; round < rounds; ++round) {
    std::vector<bool> is_done(poles_.size());
    for (int j = 0; j < std::ssize(poles_); ++j) {
      if (is_done[j] || !needs_work(poles_[j])) continue;
      const Indices cluster = cluster_around(j);
      for (const int member : cluster) is_done[member] = true;
      if (std::ssize(cluster) + spare_probes > response_.probes().count()) {
        result.is_crowded = true;
      } else {
        polish(cluster);
      }
    }
  }
  for (const Pole& pole : poles_) {
    result.is_confirmed = result.is_confirmed && (pole.is_measured || !pole.is_stalled);
    result.poles.push_back({pole.term, pole.is_measured ? pole.error : HUGE_VAL});
  }
  return result;
}

}  // namespace

PolishedPoles polished(const Response& response, Sampler& sampler, const ContourFit& found) {
  return Polisher(response, sampler, found).run();
}

}  // namespace lipscat::detail
