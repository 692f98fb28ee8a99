#include "medium/curve_fit.hpp"

#include "medium/arc.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

constexpr double period = 2 * std::numbers::pi;

/// The series are held against this many even steps of t. On a circle, that finds a feature which
/// is 1/500 as wide as the whole, as is promised for other formulas.
constexpr int scan_steps = 2048;
constexpr double scan_step = period / scan_steps;

class CurveFitter {
 public:
  explicit CurveFitter(const std::function<Point(double)>& function) : function_(function) {
    double reach = 0;
    double speed = 0;
    for (int k = 0; k <= scan_steps; ++k) {
      scan_.push_back(at(k * scan_step));
      reach = std::max(reach, std::abs(scan_[k]));
      if (k > 0) speed = std::max(speed, std::abs(scan_[k] - scan_[k - 1]) / scan_step);
    }
    require(speed > 0, "curve stays at one point; it must enclose an area");
    // Rounding t moves a point as far as rounding its coordinates does. A coefficient averages
    // those errors, and so has about a tenth of this.
    noise_ = std::numeric_limits<double>::epsilon() * (reach + period * speed);
  }

  CurveFit run() {
    // A formula that loses two or three digits to cancellation still closes.
    constexpr double loosest_closure = 1000;
    const double opening = std::abs(at(period) - at(0));
    require(opening <= loosest_closure * noise_, "curve is open: at t = 2π it is ", opening,
            " away from its point at t = 0; it must close");
    fit_.breaks = {0};
    cover(0, period, 0);
    join_pieces();
    return std::move(fit_);
  }

 private:
  Complex at(double t) const {
    const Point point = function_(t);
    require(is_finite(point), "curve is at ", point, " for t = ", t, "; it must be finite");
    return {point.x, point.y};
  }

  /// The series over an interval, unless its degree would be too high.
  std::optional<Chebyshev> series_over(double from, double to) const {
    constexpr int degree = 2 * Arc::most_degree;
    const Complex middle = at((from + to) / 2);
    std::array<Complex, degree + 1> values;
    for (int j = 0; j <= degree; ++j) {
      const double share = std::pow(std::cos(std::numbers::pi * j / (2 * degree)), 2);
      values[j] = at(j == degree ? from : std::lerp(from, to, share)) - middle;
    }
    Chebyshev series = chebyshev_fit(values);
    series[0] += middle;
    while (series.size() > 2 && std::abs(series.back()) <= noise_ / 2) series.pop_back();
    if (series.size() > Arc::most_degree + 1) return {};
    // The coefficients that were dropped, and the noise of one value, add up to less than this.
    const double allowed = degree * noise_;
    for (auto k = static_cast<int>(std::ceil(from / scan_step)); k * scan_step < to; ++k) {
      const Complex found = chebyshev_sum(series, 2 * (k * scan_step - from) / (to - from) - 1);
      if (std::norm(found - scan_[k]) > allowed * allowed) return {};
    }
    return series;
  }

  void add(Chebyshev series, double to) {
    constexpr std::size_t most_pieces = 10'000;
    require(fit_.pieces.size() < most_pieces, "curve needs more than ", most_pieces,
            " polynomials by t = ", to, "; it must be smooth between a few corners");
    fit_.pieces.push_back(std::move(series));
    fit_.breaks.push_back(to);
  }

  /// Halving gives pieces of like size, and finds the corners at the usual fractions of π.
  void cover(double from, double to, int depth) {
    constexpr int deepest = 5;
    if (auto series = series_over(from, to)) return add(std::move(*series), to);
    if (depth == deepest) return cover_greedily(from, to);
    cover(from, (from + to) / 2, depth + 1);
    cover((from + to) / 2, to, depth + 1);
  }

  /// Makes each piece as long as it can be, so that one ends on any corner.
  void cover_greedily(double from, double to) {
    // One piece this short may remain between a corner and a break. Several mean a jump, an
    // infinite slope or noise.
    constexpr double shortest = 1e-9;
    for (int slivers = 0; from < to;) {
      std::optional<Chebyshev> best = series_over(from, to);
      double good = best ? to : from;
      for (double bad = to; std::nextafter(good, bad) < bad;) {
        const double middle = (good + bad) / 2;
        std::optional<Chebyshev> series = series_over(from, middle);
        (series ? good : bad) = middle;
        if (series) best = std::move(series);
      }
      slivers += good - from < shortest ? 1 : 0;
      require(best && slivers < 3, "curve is not smooth near t = ", from,
              "; it may have corners, but no jump, and its speed must stay finite");
      // One that is all noise is left out.
      if (best && std::abs(at(good) - at(from)) > 1000 * noise_) add(std::move(*best), good);
      from = good;
    }
  }

  /// Adds a straight line to each piece, so that it ends exactly where the next one starts.
  void join_pieces() {
    std::vector<Chebyshev>& pieces = fit_.pieces;
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      const Complex miss =
          chebyshev_sum(pieces[(k + 1) % pieces.size()], -1.0) - chebyshev_sum(pieces[k], 1.0);
      pieces[k][0] += miss / 2.0;
      pieces[k][1] += miss / 2.0;
    }
  }

  const std::function<Point(double)>& function_;
  std::vector<Complex> scan_;
  double noise_ = 0;
  CurveFit fit_;
};

}  // namespace

CurveFit fit_curve(const std::function<Point(double)>& function) {
  return CurveFitter(function).run();
}

std::function<Point(double)> trigonometric_curve(std::span<const Point> points) {
  const std::size_t n = points.size();
  require(n >= 3, "curve has ", n, " points; it needs at least 3");
  std::vector<Complex> roots(n);
  double reach = 0;
  for (std::size_t j = 0; j < n; ++j) {
    require(is_finite(points[j]), "curve has the point ", points[j], "; it must be finite");
    roots[j] = std::polar(1.0, -period * static_cast<double>(j) / static_cast<double>(n));
    reach = std::max(reach, length(points[j]));
  }
  std::vector<std::pair<double, Complex>> harmonics;
  for (std::size_t k = 0; k < n; ++k) {
    Complex mean = 0;
    for (std::size_t j = 0; j < n; ++j) {
      mean += Complex(points[j].x, points[j].y) * roots[j * k % n];
    }
    mean /= static_cast<double>(n);
    // Harmonics of rounding errors would make the curve rough.
    if (std::abs(mean) <= 4 * std::numeric_limits<double>::epsilon() * reach) continue;
    // The highest of an even count is a cosine, which is half of each sense.
    const double share = 2 * k == n ? 0.5 : 1;
    if (2 * k <= n) harmonics.emplace_back(k, share * mean);
    if (2 * k >= n) harmonics.emplace_back(-static_cast<double>(n - k), share * mean);
  }
  return [harmonics](double t) {
    Complex sum = 0;
    for (const auto& [k, amplitude] : harmonics) sum += amplitude * std::polar(1.0, k * t);
    return Point{sum.real(), sum.imag()};
  };
}

// With chords of length hₖ and direction dₖ, the second derivatives Mₖ at the knots satisfy
//
//   hₖ₋₁ Mₖ₋₁ + 2 (hₖ₋₁ + hₖ) Mₖ + hₖ Mₖ₊₁ = 6 (dₖ - dₖ₋₁).
std::vector<Chebyshev> periodic_spline(std::span<const Point> points) {
  // The diagonal is twice the rest of its row, so each Gauss-Seidel sweep at least halves the
  // error.
  constexpr int most_sweeps = 60;
  std::vector<Complex> knots;
  for (const auto [x, y] : points) knots.emplace_back(x, y);
  const std::size_t n = knots.size();
  const auto chord = [&](std::size_t k) { return knots[(k + 1) % n] - knots[k]; };
  std::vector<double> h(n);
  for (std::size_t k = 0; k < n; ++k) h[k] = std::abs(chord(k));
  std::vector<Complex> bends(n);
  for (std::size_t k = 0, j = n - 1; k < n; j = k++) {
    bends[k] = 6.0 * (chord(k) / h[k] - chord(j) / h[j]);
  }
  std::vector<Complex> m(n);
  bool has_changed = true;
  for (int sweep = 0; sweep < most_sweeps && std::exchange(has_changed, false); ++sweep) {
    for (std::size_t k = 0, j = n - 1; k < n; j = k++) {
      const Complex next =
          (bends[k] - h[j] * m[j] - h[k] * m[k + 1 < n ? k + 1 : 0]) * (0.5 / (h[j] + h[k]));
      has_changed = std::exchange(m[k], next) != next || has_changed;
    }
  }
  std::vector<Chebyshev> pieces;
  for (std::size_t k = 0; k < n; ++k) {
    const Complex even = h[k] * h[k] * (m[(k + 1) % n] + m[k]) / 32.0;
    const Complex odd = h[k] * h[k] * (m[(k + 1) % n] - m[k]) / 192.0;
    pieces.push_back({knots[k] + chord(k) / 2.0 - even, chord(k) / 2.0 - odd, even, odd});
  }
  return pieces;
}

}  // namespace lipscat::detail
