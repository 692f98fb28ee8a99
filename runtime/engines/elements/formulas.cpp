#include "engines/elements/formulas.hpp"

#include "engines/elements/basis.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::elements {
namespace {

/// A range this much narrower than its region holds no smooth feature that must be found. If it is
/// still not resolved, it holds a break.
constexpr double narrowest_range = 1.0 / 4096;

/// A break along an axis is found once. One that is curved or slanted is found again on every line.
constexpr std::size_t most_breaks = 20;

/// What matters of the coefficients on a grid of points: a, 1/a and κ²b/a.
using Quantities = std::array<Matrix, 3>;

class RegionScan {
 public:
  RegionScan(const Painting& painting, int region, double aim, int lines)
      : painting_(painting),
        region_(region),
        aim_(aim),
        limits_(intersection(bounds(painting.regions()[region].region), painting.box())),
        nodes_(SmoothRange::degree, false),
        projection_(nodes_.legendre * nodes_.interpolation) {
    for (const int axis : {0, 1}) {
      for (int k = 0; k < lines; ++k) {
        places_[axis].push_back(std::lerp(coordinate(limits_.lower, axis),
                                          coordinate(limits_.upper, axis), (k + skew) / lines));
        strips_[axis].push_back(painting.strip_at(axis, places_[axis].back()));
      }
    }
    // What rounding leaves of a Legendre coefficient, over the size of the values.
    constexpr double noise = 1e-13;
    double deviation = 0;  // these two are squared
    double size = 0;
    scan_.resize(lines);
    for (int j = 0; j < lines; ++j) {
      std::vector<Point> points;
      Indices shown;
      for (int i = 0; i < lines; ++i) {
        if (painting(strips_[0][i], strips_[1][j]).region != region) continue;
        shown.push_back(i);
        points.push_back({places_[0][i], places_[1][j]});
      }
      const std::vector<Coefficients> values = painting.evaluate(region, std::move(points));
      scan_[j].resize(lines);
      const Fill& bare = painting.bare(strips_[1][j]);
      for (std::size_t k = 0; k < shown.size(); ++k) {
        const Coefficients& own = scan_[j][shown[k]] = values[k];
        deviation =
            std::max({deviation, std::norm(own.a - bare.a), std::norm(own.excess - bare.excess)});
        size = std::max({size, std::norm(own.excess), own.a == 1.0 ? 0.0 : 1.0});
      }
    }
    if (deviation > 0) {
      strength_ = std::min(1.0, std::max(std::sqrt(deviation), noise * std::sqrt(size) / aim));
    }
  }

  void add_strip(int axis, int strip, Smoothness& found) {
    axis_ = axis;
    across_.clear();
    scanned_.clear();
    const auto shows = [&](int other) {
      return (axis == 0 ? painting_(strip, other) : painting_(other, strip)).region == region_;
    };
    for (int k = 0; k < std::ssize(places_[1 - axis]); ++k) {
      if (!shows(strips_[1 - axis][k])) continue;
      scanned_.push_back(k);
      across_.push_back(places_[1 - axis][k]);
    }
    const std::vector<double>& others = painting_.lines(1 - axis);
    for (int other = 0; across_.empty() && other < painting_.strips(1 - axis); ++other) {
      if (shows(other)) across_.push_back(std::lerp(others[other], others[other + 1], skew));
    }
    if (across_.empty()) return;
    divide(painting_.lines(axis)[strip], painting_.lines(axis)[strip + 1], found);
  }

 private:
  using Across = std::span<const double>;  ///< some neighbours among the lines across the strip

  /// The range, with what the scan shows beyond the polynomials in their last coefficients.
  SmoothRange look_at(Across lines, double lower, double upper, double inset = 0) const {
    std::vector<Point> points;
    for (const double height : lines) {
      for (const double node : nodes_.lobatto) {
        const double place = std::lerp(lower, upper, node + 0.5);
        points.push_back(on_axis(axis_, std::clamp(place, lower + inset, upper - inset), height));
      }
    }
    const std::vector<Coefficients> values = painting_.evaluate(region_, std::move(points));
    Quantities own;
    own.fill(Matrix(SmoothRange::degree + 1, lines.size()));
    const Complex squared = std::pow(painting_.problem().wavenumber, 2);
    // Each is taken less the background's, which keeps the digits of a faint medium.
    for (Index n = 0; n < own[0].size(); ++n) {
      const Complex inverse = std::conj(values[n].a) / std::norm(values[n].a);
      own[0](n) = values[n].a - 1.0;
      own[1](n) = -own[0](n) * inverse;
      own[2](n) = squared * (values[n].excess - own[0](n)) * inverse;
    }
    SmoothRange range = {lower, upper, std::pow((own[2].array() + squared).abs2().maxCoeff(), 0.25),
                         strength_};
    const Matrix a = product(projection_, own[0]);
    const Matrix b = product(projection_, own[2]);
    const RealMatrix inverse = product(projection_, own[1]).cwiseAbs2();
    const Eigen::RowVectorXd sizes = (own[0].array() + 1).abs2().colwise().maxCoeff();
    const Eigen::RowVectorXd inverse_sizes = (own[1].array() + 1).abs2().colwise().maxCoeff();
    for (int n = 0; n <= SmoothRange::degree; ++n) {
      range.of_a[n] = std::sqrt(std::max(a.row(n).cwiseAbs2().cwiseQuotient(sizes).maxCoeff(),
                                         inverse.row(n).cwiseQuotient(inverse_sizes).maxCoeff()));
      range.of_b[n] = std::sqrt(b.row(n).cwiseAbs2().maxCoeff());
    }
    if (is_resolved(range)) compare_with_scan(lines.data() - across_.data(), a, b, range);
    return range;
  }

  void compare_with_scan(Index first_line, const Matrix& a, const Matrix& b,
                         SmoothRange& range) const {
    const std::vector<double>& places = places_[axis_];
    const auto first = std::upper_bound(places.begin(), places.end(), range.lower) - places.begin();
    std::vector<double> within;
    for (auto k = first; k < std::ssize(places) && places[k] < range.upper; ++k) {
      within.push_back((places[k] - range.lower) / (range.upper - range.lower) - 0.5);
    }
    if (within.empty() || scanned_.empty()) return;
    const RealMatrix legendre = legendre_values(within, SmoothRange::degree + 1);
    const Complex squared = std::pow(painting_.problem().wavenumber, 2);
    std::array<double, 2> misses = {};
    constexpr Index lines_at_once = 32;
    for (Index start = 0; start < a.cols(); start += lines_at_once) {
      const Index count = std::min(lines_at_once, a.cols() - start);
      const Matrix fitted_a = product(legendre, a.middleCols(start, count));
      const Matrix fitted_b = product(legendre, b.middleCols(start, count));
      for (Index n = 0; n < count; ++n) {
        for (Index k = 0; k < legendre.rows(); ++k) {
          const int line = scanned_[first_line + start + n];
          const Coefficients& seen = axis_ == 0 ? scan_[line][first + k] : scan_[first + k][line];
          const double over_size = 1 / std::norm(seen.a);
          misses[0] = std::max(misses[0], std::norm(fitted_a(k, n) - (seen.a - 1.0)) * over_size);
          misses[1] = std::max(misses[1], std::norm(fitted_b(k, n) * seen.a -
                                                    squared * (seen.excess - (seen.a - 1.0))) *
                                              over_size);
        }
      }
    }
    range.of_a.back() = std::max(range.of_a.back(), std::sqrt(misses[0]));
    range.of_b.back() = std::max(range.of_b.back(), std::sqrt(misses[1]));
  }

  /// A jump of b is judged as if the range were as wide as the region, so that it is found.
  double unresolved(const SmoothRange& range) const {
    SmoothRange wide = range;
    wide.upper = wide.lower + std::max(range.upper - range.lower, extent(limits_, axis_) / 8);
    return wide.error(wide.upper - wide.lower, SmoothRange::degree - 1);
  }

  bool is_resolved(const SmoothRange& range) const { return unresolved(range) <= aim_; }

  void divide(double lower, double upper, Smoothness& found) const {
    const double inset = std::min(painting_.rounding(lower), (upper - lower) / 4);
    const SmoothRange range = look_at(across_, lower, upper, inset);
    if (is_resolved(range) || upper - lower < 8 * painting_.rounding(lower)) {
      return found.ranges[axis_].push_back(range);
    }
    if (upper - lower < narrowest_range * extent(limits_, axis_)) {
      found.breaks[axis_].push_back(break_within(lower + inset, upper - inset));
      return;
    }
    const double cut = std::lerp(lower, upper, skew);
    divide(lower, cut, found);
    if (found.breaks[axis_].size() <= most_breaks) divide(cut, upper, found);
  }

  /// It follows the rougher half of the lines, and then the rougher of two parts that overlap.
  double break_within(double lower, double upper) const {
    constexpr double share = 0.6;
    const auto roughness = [&](Across some, double from, double to) {
      return unresolved(look_at(some, from, to));
    };
    Across lines = across_;
    while (lines.size() > 1) {
      const Across first = lines.first(lines.size() / 2);
      const Across rest = lines.subspan(first.size());
      lines = roughness(first, lower, upper) > roughness(rest, lower, upper) ? first : rest;
    }
    while (upper - lower > painting_.rounding(lower) / 2) {
      const double end = std::lerp(lower, upper, share);
      const double start = std::lerp(upper, lower, share);
      if (roughness(lines, lower, end) > roughness(lines, start, upper)) {
        upper = end;
      } else {
        lower = start;
      }
    }
    return (lower + upper) / 2;
  }

  const Painting& painting_;
  int region_;
  double aim_;
  double strength_ = 1;
  Rectangle limits_;
  Basis nodes_;
  RealMatrix projection_;  ///< from values at those nodes to Legendre's coefficients
  Lines places_;
  std::array<Indices, 2> strips_;
  std::vector<std::vector<Coefficients>> scan_;  ///< by row and then by column, where it shows

  // The strip at hand: its axis, the lines across it, and which lines of the scan those are.
  int axis_ = 0;
  std::vector<double> across_;
  Indices scanned_;
};

}  // namespace

// The field's slope follows 1/a, and its second derivative b. So a coefficient's term of degree n
// gives the field one of degree n + 1 or n + 2.
double SmoothRange::error(double width, int order) const {
  const double fraction = std::min(1.0, width / (upper - lower));
  double largest = 0;
  double shrinkage = 1;
  for (int n = 0; n <= degree; ++n, shrinkage *= fraction) {
    const double step = width / (2 * n + 2);
    const double weight = std::max(wavenumber * step, 1 / budget::derived_slack);
    const double own =
        (n >= order ? of_a[n] : 0) +
        (n >= std::max(1, order - 1) && wavenumber > 0 ? of_b[n] * step / wavenumber : 0);
    largest = std::max(largest, own * shrinkage * weight * std::sqrt(2 * n + 1));
  }
  return largest / strength;
}

Smoothness find_smoothness(const Painting& painting, double aim, int lines, bool may_break) {
  std::vector<char> varies(painting.regions().size());
  for (int j = 0; j < painting.strips(1); ++j) {
    for (int i = 0; i < painting.strips(0) && painting.varies(1, j); ++i) {
      if (painting(i, j).varies()) varies[painting(i, j).region] = 1;
    }
  }
  Smoothness found;
  for (int region = 0; region < std::ssize(varies); ++region) {
    if (varies[region] == 0) continue;
    RegionScan scan(painting, region, aim, lines);
    for (const int axis : {0, 1}) {
      for (int strip = 0; strip < painting.strips(axis); ++strip) {
        if (painting.varies(axis, strip)) scan.add_strip(axis, strip, found);
        if (found.breaks[axis].size() <= (may_break ? most_breaks : 0)) continue;
        throw Refusal(
            text("cannot do a formula that jumps or kinks along a curve, or in more than ",
                 most_breaks, " places, as this one does near ",
                 axis == 0 ? "x = " : "y = ", found.breaks[axis][0],
                 " (an infinite slope at a tight tolerance counts too, as does a cubic map that "
                 "overshoots through 0); the nearest that it can do is a map of pixels"),
            painting.regions()[region].part);
      }
    }
  }
  return found;
}

}  // namespace lipscat::detail::elements
