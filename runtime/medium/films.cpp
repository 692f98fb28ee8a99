#include "medium/films.hpp"

#include <algorithm>

#include "medium/breaks.hpp"

namespace lipscat::detail {
namespace {

/// Where a line meets outlines, ascending. It includes those a little outside the square, since a
/// film may lie across its edge.
std::vector<double> cuts_on(const Window& window, int axis, double across) {
  std::vector<double> cuts = window.outline_crossings(axis, across);
  std::sort(cuts.begin(), cuts.end());
  const auto same = [&](double a, double b) { return b - a <= 2 * window.inset(); };
  cuts.erase(std::unique(cuts.begin(), cuts.end(), same), cuts.end());
  return cuts;
}

/// Adds the films that lie more nearly across `axis` than along it, from the line at `across`.
void add_line(const Window& window, int axis, double across, double spacing, double thickest,
              Films& films) {
  const std::vector<double> cuts = cuts_on(window, axis, across);
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    const double chord = cuts[k] - cuts[k - 1];
    const double from = std::max(cuts[k - 1], -0.5);
    const double to = std::min(cuts[k], 0.5);
    if (chord > thickest * std::numbers::sqrt2 || to - from <= 2 * window.inset()) continue;
    const double middle = (from + to) / 2;
    const std::vector<double> others = cuts_on(window, 1 - axis, middle);
    const auto above = std::upper_bound(others.begin(), others.end(), across);
    const double other_chord =
        above == others.begin() || above == others.end() ? HUGE_VAL : *above - above[-1];
    // At 45° both axes count a film, rather than rounding letting neither do so.
    constexpr double tie = 0.99;
    if (other_chord < tie * chord) continue;

    // A side that lies outside the square is taken to be empty.
    const double step = std::max(4 * window.inset(), 1e-3 * chord);
    const auto contrast = [&](double along) {
      return std::abs(along) < 0.5 ? window.at({on_axis(axis, along, across)})[0] : Complex();
    };
    const Complex own = contrast(middle);
    const double excess =
        std::min(std::abs(own - contrast(from - step)), std::abs(own - contrast(to + step)));
    const double weight = excess * (to - from) / std::hypot(1, chord / other_chord);
    films.mass += spacing * excess * (to - from);
    films.square += spacing * excess * (to - from) * weight;
    films.heaviest = std::max(films.heaviest, weight);
  }
}

}  // namespace

Films find_films(const Window& window, double thickest) {
  // Lines are this close, and there is one between any two places where an outline turns.
  constexpr double widest_gap = 1.0 / 12;
  constexpr std::size_t most_turns = 24;
  Films films;
  if (!window.cut()) return films;
  for (const int axis : {0, 1}) {
    std::vector<double> turns = window.turning_places(1 - axis);
    if (turns.size() > most_turns) turns.clear();
    for (const double edge : {window.inset() - 0.5, 0.5 - window.inset()}) {
      for (const double place : window.outline_crossings(1 - axis, edge)) {
        if (std::abs(place) < 0.5) turns.push_back(place);
      }
    }
    const std::vector<double> bands = partition(std::move(turns), widest_gap, window.inset());
    for (std::size_t k = 1; k < bands.size(); ++k) {
      add_line(window, axis, (bands[k - 1] + bands[k]) / 2, bands[k] - bands[k - 1], thickest,
               films);
    }
  }
  return films;
}

}  // namespace lipscat::detail
