#include "engines/elements/planner.hpp"

#include "engines/elements/absorber.hpp"
#include "engines/elements/basis.hpp"
#include "engines/elements/interval_tables.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::elements {
namespace {

/// The highest orders of a first mesh. A constant cell is condensed in p² steps, and wants only
/// room to be made finer. One with a formula takes p⁶.
constexpr int most_on_constants = 16;
constexpr int most_on_formulas = 11;

/// The thinnest interval, over the distance that rounding blurs.
constexpr double thinnest = 4;

using Intervals = std::vector<Interval>;

/// A field that is even about an interval's middle gains nothing from one more order. That matters
/// only where intervals are few and wide, and their orders high.
int finer_order(const Interval& own) {
  constexpr int highest_for_one_step = 4;
  return own.order + (own.toward != 0 || own.order <= highest_for_one_step ? 1 : 2);
}

/// The nodes that they have once they are made finer.
int nodes_of(const Intervals& intervals) {
  int count = 0;
  for (const Interval& own : intervals) {
    count += finer_order(own) * (own.is_innermost ? 2 : 1);
  }
  return count;
}

/// Plans the range that some demands have in focus.
class RangePlanner {
 public:
  RangePlanner(const Survey& survey, const Demands& demands, std::array<double, 2> ends)
      : survey_(survey),
        demands_(demands),
        ends_(ends),
        most_(std::min(highest_order() - 2,
                       demands.has_formula() ? most_on_formulas : most_on_constants)) {}

  Intervals plan() const {
    // Below the first order, three intervals cannot take fewer nodes than one. Toward a milder
    // singularity they gain nothing below the second.
    const bool is_steep = demands_.is_steep_at(ends_[0]) || demands_.is_steep_at(ends_[1]);
    const int worth_grading = std::min(is_steep ? 7 : 15, most_ + 1);
    if (const int order = demands_.order_for(ends_[0], ends_[1], most_); order < worth_grading) {
      return {{ends_[0], ends_[1], order}};
    }
    const std::array<Intervals, 2> ladders = {ladder(0), ladder(1)};
    Intervals best;
    for (const int graded : {3, 2, 1, 0}) {
      const Intervals none;
      Intervals all = graded % 2 == 1 ? ladders[0] : none;
      const Intervals& last = graded / 2 == 1 ? ladders[1] : none;
      // An end that is not graded must do without it, or it would be graded by halving.
      const int halvings = graded == 3 ? most_halvings : 1;
      if (!cover_evenly(all.empty() ? ends_[0] : all.back().upper,
                        last.empty() ? ends_[1] : last.front().lower, halvings, all) &&
          graded != 3) {
        continue;
      }
      all.insert(all.end(), last.begin(), last.end());
      if (best.empty() || nodes_of(all) <= nodes_of(best)) best = std::move(all);
    }
    return best;
  }

 private:
  static constexpr int most_halvings = 6;

  /// The widest interval on which the waves leave room for the other demands.
  double widest() const {
    const double phase_per_order = demands_.has_formula() ? 0.7 : 1;
    return phase_per_order * most_ / demands_.wavenumber();
  }

  /// Returns whether that many halvings were enough.
  bool cover(double lower, double upper, int halvings, Intervals& all) const {
    const int order = demands_.order_for(lower, upper, most_);
    if (order <= most_ || halvings == 0) {
      all.push_back({lower, upper, std::min(order, most_)});
      return order <= most_;
    }
    const bool first = cover(lower, (lower + upper) / 2, halvings - 1, all);
    return cover((lower + upper) / 2, upper, halvings - 1, all) && first;
  }

  bool cover_evenly(double lower, double upper, int halvings, Intervals& all) const {
    const int fewest = static_cast<int>(std::ceil((upper - lower) / widest()));
    Intervals best;
    bool has_met = false;
    for (const int count : {fewest, fewest + (fewest + 3) / 4, 2 * fewest + 1}) {
      Intervals own;
      bool meets = true;
      for (int k = 0; k < count; ++k) {
        meets = cover(std::lerp(lower, upper, 1.0 * k / count),
                      std::lerp(lower, upper, (k + 1.0) / count), halvings, own) &&
                meets;
      }
      const bool is_even = std::ssize(own) == count;
      if (best.empty() || (meets && (!has_met || nodes_of(own) < nodes_of(best)))) {
        best = std::move(own);
        has_met = meets;
      }
      if (meets && is_even) break;
    }
    all.insert(all.end(), best.begin(), best.end());
    return has_met;
  }

  /// The intervals toward one end, ascending, with as many rungs as take the fewest nodes. All
  /// ladders have their rungs at the same distances, since at a metal's corner only a symmetric
  /// mesh converges (Bonnet-Ben Dhia, Carvalho and Ciarlet, Numer. Math. 138, 2018).
  Intervals ladder(int end) const {
    const double sign = end == 0 ? 1 : -1;
    const double unit = 1 / std::abs(survey_.problem().wavenumber);
    const double top = std::min((ends_[1] - ends_[0]) / 3, widest() / 2);
    const double least = thinnest * survey_.painting().rounding(ends_[end]) / grading_ratio;
    double rung =
        unit * std::pow(grading_ratio, std::ceil(std::log(top / unit) / std::log(grading_ratio)));
    const auto between = [&](double near, double far) {
      return std::minmax({ends_[end] + sign * near, ends_[end] + sign * far});
    };
    Intervals outer;
    Intervals best;
    while (rung >= least && (best.empty() || nodes_of(outer) < nodes_of(best))) {
      const auto [lower, upper] = between(0, rung);
      const int order = demands_.order_for(lower, upper, most_);
      const bool is_last = rung * grading_ratio < least;
      if (order <= most_ || is_last) {
        Intervals all = outer;
        all.push_back({lower, upper, std::min(order, most_)});
        all.back().is_innermost = demands_.is_steep_at(ends_[end]);
        for (Interval& own : all) own.toward = 2 * end - 1;
        if (best.empty() || nodes_of(all) < nodes_of(best)) best = std::move(all);
      }
      const auto [inner, beyond] = between(rung * grading_ratio, rung);
      cover(inner, beyond, 3, outer);
      rung *= grading_ratio;
    }
    std::sort(best.begin(), best.end(),
              [](const Interval& a, const Interval& b) { return a.lower < b.lower; });
    return best;
  }

  const Survey& survey_;
  const Demands& demands_;
  std::array<double, 2> ends_;
  int most_;
};

/// The slowest wave that an absorber must stop. One that grazes it reaches the zone only as a part
/// of an integral over the angle, whose path can keep away from grazing by a Fresnel zone. A mode
/// between walls has no such way round.
double slowest_toward(const Survey& survey, Side side, double reflection) {
  constexpr double steepest_angle = 0.7;
  const Exterior& exterior = survey.exterior();
  const double wavenumber = 2 * pi / exterior.wavelength();
  const double breadth = extent(survey.painting().box(), 1 - axis_toward(side));
  double slowest =
      wavenumber *
      std::min(steepest_angle, std::sqrt(-std::log(reflection) / (4 * wavenumber * breadth)));
  for (const StackMode& mode : exterior.toward(side).modes()) {
    slowest = std::min(slowest, std::abs(mode.wave.xi));
  }
  return slowest;
}

}  // namespace

Mesh plan_mesh(const Survey& survey, double aim, double slack) {
  Mesh mesh;
  for (const int axis : {0, 1}) {
    Demands demands(survey, axis, aim, slack);
    for (int strip = 0; strip < survey.painting().strips(axis); ++strip) {
      const std::vector<double> cuts = demands.cuts(strip);
      for (std::size_t k = 1; k < cuts.size(); ++k) {
        demands.focus(strip, cuts[k - 1], cuts[k]);
        for (Interval own : RangePlanner(survey, demands, {cuts[k - 1], cuts[k]}).plan()) {
          own.strip = strip;
          mesh[axis].push_back(own);
        }
      }
    }
  }
  return mesh;
}

Mesh finer_mesh(const Survey& survey, const Mesh& mesh) {
  Mesh finer;
  for (const int axis : {0, 1}) {
    for (Interval own : mesh[axis]) {
      own.order = finer_order(own);
      std::optional<double> cut;
      const double width = own.upper - own.lower;
      const bool has_room =
          width * grading_ratio > thinnest * survey.painting().rounding(own.lower);
      if (has_room && own.is_innermost) cut = own.place(own.toward * (0.5 - grading_ratio));
      if (!cut && has_room && own.order > highest_order()) cut = own.middle();
      own.order = std::min(own.order, highest_order());
      finer[axis].push_back(own);
      if (!cut) continue;
      finer[axis].back().upper = own.lower = *cut;
      (own.toward > 0 ? finer[axis].back() : own).is_innermost = false;
      finer[axis].push_back(own);
    }
  }
  return finer;
}

Mesh with_absorbers(const Survey& survey, Mesh mesh, double aim, int times) {
  // What each step gains: on the reflection, and on the slowest wave that is stopped.
  constexpr double reflection_gain = 10;
  constexpr double slowest_gain = 2;
  constexpr double least_reflection = 1e-16;
  if (!survey.enclosure()) return mesh;
  const double reflection =
      std::max(least_reflection, budget::absorber * aim / std::pow(reflection_gain, times));
  for (const Side side : all_sides) {
    const Arrivals arrivals = {
        slowest_toward(survey, side, reflection) / std::pow(slowest_gain, times),
        std::max(survey.exterior().toward(side).fastest(), std::abs(survey.problem().wavenumber)),
        2 * survey.enclosure()->gap(), std::max(0.0, -std::arg(survey.problem().wavenumber))};
    Intervals& intervals = mesh[axis_toward(side)];
    const bool is_upper = sign_toward(side) > 0;
    const double edge = limit_toward(survey.painting().box(), side);
    const int strip = (is_upper ? intervals.back() : intervals.front()).strip;
    for (const Complex width : absorber_widths(arrivals, reflection)) {
      intervals.insert(is_upper ? intervals.end() : intervals.begin(),
                       {edge, edge, tables::absorber_order, strip, 0, false, width});
    }
  }
  return mesh;
}

// The counts are George's for a square, with the rim of each further square of a long rectangle.
// The times and the memory are fitted to `lipscat-bench elements`.
MeshCost::MeshCost(const Survey& survey, const Mesh& mesh) {
  std::array<double, 2> nodes = {1, 1};
  std::array<std::array<double, 4>, 2> of_formulas = {};  // the sums of 1, p, p² and p³
  for (const int axis : {0, 1}) {
    for (const Interval& own : mesh[axis]) {
      nodes[axis] += own.order;
      for (int n = 0; n < 4 && survey.painting().varies(axis, own.strip); ++n) {
        of_formulas[axis][n] += std::pow(own.order, n);
      }
    }
  }
  const auto over_formulas = [&](int n) { return of_formulas[0][n] * of_formulas[1][n]; };
  const auto [least, most] = std::minmax(nodes[0], nodes[1]);
  const auto cells = static_cast<double>(mesh[0].size() * mesh[1].size());
  unknowns = least * most;
  // A grating keeps its whole rim to the end.
  const double of_rim = survey.problem().cell ? 5 : 1;
  const double flops =
      of_rim * unknowns * least * (190 - 70 * least / most) + 15 * over_formulas(3);
  const double levels = std::log2(static_cast<double>(std::min(mesh[0].size(), mesh[1].size())));
  const double entries = unknowns * std::max(12.0, 9 * levels - 8) + over_formulas(2);
  constexpr double arrays = 16;  // of coefficients and of values at Gauss points
  bytes = 16 * (entries + arrays * unknowns) + 800 * cells;
  factor_seconds = flops / 25e9 + 1.5e-8 * entries + 3e-6 * cells + 4.5e-8 * over_formulas(2);
  solve_seconds = 2e-9 * entries + 3e-7 * unknowns + 1e-6 * cells;
  if (!survey.problem().cell) return;
  // Each angle copies and factors the rim's dense matrix, which dominates on a long period.
  constexpr double copies = 4;
  const double rim = 2 * nodes[0] + nodes[1];
  bytes += 16 * copies * rim * rim;
  solve_seconds += rim * rim * (8 * rim / 3 / 25e9 + 1e-8 * copies);
}

}  // namespace lipscat::detail::elements
