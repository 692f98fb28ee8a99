#include "spectra/search.hpp"

#include "numerics/budget.hpp"
#include "spectra/polishing.hpp"

namespace lipscat::detail {
namespace {

/// How hard one tile is looked at.
struct Effort {
  Index probes;
  double accuracy;   ///< of the samples on its contour
  int halvings = 0;  ///< that have made it from one of the band's own tiles
};

// A probe costs far less than a sample, and more of them need fewer samples. The accuracy leaves
// several digits between the weakest mode and the noise, and polishing gives the rest.
Effort first_effort(const Tile& tile, const Options& options) {
  constexpr std::array probes = {10.0, 16.0};
  constexpr std::array accuracy = {1e-6, 1e-5};
  return {static_cast<Index>(std::clamp(tile.modes() / 2, probes[0], probes[1])),
          std::clamp(options.tolerance, accuracy[0], accuracy[1])};
}

/// About how many samples a tile takes: its contour's, and two for each pair of modes.
double samples_for(const Tile& tile) {
  constexpr double on_contour = 24;
  return on_contour + tile.modes();
}

/// Joins the poles that cannot be told apart, and keeps those that lie in the tile.
std::vector<FoundResonance> resonances_in(const std::shared_ptr<const TilePoles>& found) {
  // What rounding the geometry and the materials does to a pole.
  constexpr double rounding = 2e-15;
  const Tile& tile = found->response.tile();
  const std::vector<BoundedTerm>& poles = found->poles;
  const double tolerance = found->response.search().options.tolerance;
  const auto resonance_of = [&](const Indices& members) {
    Complex middle = 0;
    for (const int j : members) middle += poles[j].term.place / static_cast<double>(members.size());
    double error = 0;
    for (const int j : members) {
      error = std::max(error, poles[j].error + std::abs(poles[j].term.place - middle));
    }
    const Complex wavenumber = tile.wavenumber(middle).value_or(0);
    return Resonance{
        wavenumber, 0, static_cast<int>(members.size()),
        tile.stretch(std::abs(middle) + error) * error / std::abs(wavenumber) + rounding};
  };
  std::vector<Indices> groups;
  for (int j = 0; j < std::ssize(poles); ++j) {
    if (std::isinf(poles[j].error)) continue;
    const auto joins = [&](Indices members) {
      const BoundedTerm& first = poles[members[0]];
      const double apart = resonance_of(members).error_estimate;
      members.push_back(j);
      return std::abs(first.term.place - poles[j].term.place) <= first.error + poles[j].error &&
             (resonance_of(members).error_estimate <= tolerance || apart > tolerance);
    };
    const auto group = std::ranges::find_if(groups, joins);
    (group == groups.end() ? groups.emplace_back() : *group).push_back(j);
  }
  std::vector<FoundResonance> all;
  for (const Indices& members : groups) {
    Resonance own = resonance_of(members);
    if (!tile.holds(own.wavenumber, own.error_estimate * std::abs(own.wavenumber))) continue;
    own.wavenumber.imag(std::min(0.0, own.wavenumber.imag()));
    own.quality = own.wavenumber.real() / (2 * std::abs(own.wavenumber.imag()));
    all.push_back({own, found, members});
  }
  return all;
}

class Search {
 public:
  Search(std::shared_ptr<const SearchProblem> search,
         const std::function<void(double)>& on_progress)
      : search_(std::move(search)), sampler_([this, &on_progress] {
          taken_ += 1;
          // A tile that takes longer than was thought comes ever nearer to its end.
          on_progress((done_ + expected_ * taken_ / std::max(expected_, taken_ + 1)) / whole_);
        }) {}

  Findings run();

 private:
  void look_at(const Tile& tile, Effort effort);
  void keep(FoundResonance found);
  void doubt(const Tile& tile);

  std::shared_ptr<const SearchProblem> search_;
  Sampler sampler_;
  Findings findings_;
  bool lacks_memory_ = false;

  // These count samples: of all tiles, of those that are finished, and of the present one.
  double whole_ = 0;
  double done_ = 0;
  double expected_ = 0;
  double taken_ = 0;
};

void Search::look_at(const Tile& tile, Effort effort) {
  // A fit that fails on smaller tiles than these meets a branch point or poles without end.
  constexpr int most_halvings = 3;
  constexpr Index most_probes = 64;
  constexpr double sharpening = 1e-2;
  constexpr double finest_accuracy = 1e-10;
  Response response(search_, tile, effort.probes, effort.accuracy);
  const ContourFit found = fit_on_contour(response, sampler_, effort.accuracy);
  const bool can_halve = effort.halvings < most_halvings;
  const auto halve = [&] {
    ++effort.halvings;
    for (const Tile& half : tile.halves()) look_at(half, effort);
  };
  if (!found.fit) return can_halve ? halve() : doubt(tile);
  const bool can_sharpen = effort.accuracy * sharpening > finest_accuracy / 2;
  const Effort sharper = {effort.probes, effort.accuracy * sharpening, effort.halvings};
  if (!found.is_sharp && can_sharpen) return look_at(tile, sharper);
  PolishedPoles result = polished(response, sampler_, found);
  if (result.is_crowded && found.is_sharp && result.is_confirmed && effort.probes < most_probes) {
    effort.probes *= 2;
    return look_at(tile, effort);
  }
  if (!result.is_confirmed && can_sharpen) return look_at(tile, sharper);
  if (!found.is_sharp || result.is_crowded || !result.is_confirmed) {
    if (can_halve) return halve();
    doubt(tile);
  }
  for (FoundResonance& own : resonances_in(std::make_shared<const TilePoles>(
           TilePoles{std::move(response), std::move(result.poles)}))) {
    keep(std::move(own));
  }
}

// One that lies on the line between two tiles is found in both.
void Search::keep(FoundResonance found) {
  const Resonance& own = found.resonance;
  const Band& band = search_->band;
  const auto is_same = [&](const FoundResonance& known) {
    return known.tile != found.tile &&
           std::abs(known.resonance.wavenumber / own.wavenumber - 1.0) <=
               known.resonance.error_estimate + own.error_estimate;
  };
  if (own.wavenumber.real() >= band.from && own.wavenumber.real() <= band.to &&
      own.quality >= band.least_quality && std::ranges::none_of(findings_.list, is_same)) {
    findings_.list.push_back(std::move(found));
  }
}

void Search::doubt(const Tile& tile) {
  Band own = search_->band;
  own.from = tile.area().lower.x;
  own.to = tile.area().upper.x;
  std::vector<Band>& doubts = findings_.doubts;
  for (; !doubts.empty() && doubts.back().to >= own.from && doubts.back().from <= own.to;
       doubts.pop_back()) {
    own.from = std::min(own.from, doubts.back().from);
    own.to = std::max(own.to, doubts.back().to);
  }
  doubts.push_back(own);
}

Findings Search::run() {
  const std::vector<Tile> tiles = tiles_of(search_->medium, search_->band);
  for (const Tile& tile : tiles) whole_ += samples_for(tile);
  for (const Tile& tile : tiles) {
    expected_ = samples_for(tile);
    taken_ = 0;
    try {
      look_at(tile, first_effort(tile, search_->options));
    } catch (const MemoryLimit&) {
      if (done_ == 0) throw;  // otherwise, what has been found is kept
      lacks_memory_ = true;
      doubt(tile);
    }
    done_ += expected_;
  }
  std::ranges::sort(findings_.list, {},
                    [](const FoundResonance& own) { return own.resonance.wavenumber.real(); });
  Summary& summary = findings_.summary = sampler_.summary();
  summary.error_estimate = 0;
  for (const FoundResonance& own : findings_.list) {
    summary.error_estimate = std::max(summary.error_estimate, own.resonance.error_estimate);
  }
  summary.tolerance_met =
      findings_.doubts.empty() && summary.error_estimate <= search_->options.tolerance;
  if (summary.limit == Limit::none) summary.limit = Limit::stall;
  if (lacks_memory_) summary.limit = Limit::memory;
  if (summary.tolerance_met) summary.limit = Limit::none;
  return std::move(findings_);
}

}  // namespace

Findings find_resonances(const std::shared_ptr<const SearchProblem>& search,
                         const std::function<void(double)>& on_progress) {
  return Search(search, on_progress).run();
}

// The last tile is the dearest, and the cost of the others falls about as κ².
SearchForecast forecast_of(const std::shared_ptr<const SearchProblem>& search) {
  const std::vector<Tile> tiles = tiles_of(search->medium, search->band);
  const Effort effort = first_effort(tiles.back(), search->options);
  const Response last(search, tiles.back(), effort.probes, effort.accuracy);
  const double seconds = last.seconds(effort.accuracy);
  SearchForecast forecast = {last.engine()};
  for (const Tile& tile : tiles) {
    if (tile.area().upper.y == 0) forecast.modes += tile.modes();
    forecast.seconds +=
        samples_for(tile) * seconds * std::pow(tile.middle() / last.tile().middle(), 2);
  }
  return forecast;
}

}  // namespace lipscat::detail
