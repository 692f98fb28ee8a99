#include "engines/elements/demands.hpp"

#include <utility>

#include "numerics/budget.hpp"
#include "numerics/green.hpp"

namespace lipscat::detail::elements {
namespace {

/// The error's slope is largest at the end of an interval that is nearest to a singularity, by
/// these factors. They are fitted to random rectangles, a tenth of which then need a second
/// attempt.
constexpr double slope_on_corner = 1.5;
constexpr double slope_beside_corner = 4;

/// By how much the slope of an element's error at its ends exceeds that error, times the width. The
/// error is a multiple of Lobatto's polynomial.
double steepness_of(int order) { return 2.5 * (order + 1) * std::sqrt(order); }

/// The error of interpolating a unit wave over a phase, on the scale of the tolerance.
double interpolation_error(double phase, int order) {
  double error = 2;
  for (int n = 1; n <= order + 1; ++n) error *= phase / (4 * n);
  return error * std::max(1.0, steepness_of(order) / (phase * budget::derived_slack));
}

/// The relative error of the discrete wavenumber (Ainsworth, SIAM J. Numer. Anal. 42, 2004).
double dispersion(double phase, int order) {
  double root = 1;
  for (int n = order + 1; n <= 2 * order; ++n) root *= phase / n;
  return root * root / (4 * order + 2);
}

}  // namespace

Demands::Demands(const Survey& survey, int axis, double aim, double slack)
    : survey_(survey),
      axis_(axis),
      aim_(aim),
      far_wavenumber_(
          std::max(survey.exterior().fastest(), std::abs(survey.problem().wavenumber))) {
  for (const Point point : survey.problem().options.points) {
    if (holds(survey.zone(), point)) outputs_.push_back(coordinate(point, axis));
  }
  const Rectangle& ring = survey.enclosure() ? survey.enclosure()->ring() : survey.zone();
  outputs_.insert(outputs_.end(), {coordinate(ring.lower, axis), coordinate(ring.upper, axis)});
  std::sort(outputs_.begin(), outputs_.end());
  find_spots(slack);
}

void Demands::find_spots(double slack) {
  // With more points than this, an even sample of them stands for the rest.
  constexpr std::size_t most_points = 200;
  const Problem& problem = survey_.problem();
  const std::vector<double>& lines = survey_.painting().lines(axis_);
  // On each line, the corner of a and that of b which need the narrowest interval stand for all.
  std::vector<std::array<Spot, 2>> worst(lines.size());
  RealMatrix narrowness = RealMatrix::Constant(std::ssize(lines), 2, -HUGE_VAL);
  std::vector<std::vector<double>> along(lines.size());
  for (const Singularity& own : survey_.singularities()) {
    const int line = own.lines[axis_];
    if (line < 0) {
      off_lines_.push_back({own, coordinate(own.place, axis_)});
      continue;
    }
    const int kind = own.excused > 0 ? 0 : 1;
    if (kind == 0 && std::isinf(slack)) continue;
    const double need = std::log(own.amplitude / aim_) / own.exponent;
    if (need > narrowness(line, kind)) {
      narrowness(line, kind) = need;
      worst[line][kind] = {own, lines[line]};
      if (kind == 0) worst[line][kind].slack = slack;
    }
    along[line].push_back(coordinate(own.place, 1 - axis_));
  }
  const Rectangle& core = survey_.exterior().core();
  const double to_ring =
      survey_.enclosure() ? survey_.enclosure()->gap() : survey_.zone().upper.y - core.upper.y;
  const std::vector<Point>& points = problem.options.points;
  const std::optional<double> period = problem.medium.period();
  for (std::size_t line = 0; line < lines.size(); ++line) {
    if (along[line].empty()) continue;
    double clearance = problem.judges_outputs() ? to_ring : 0;
    for (std::size_t k = 0; k < points.size() && clearance > 0;
         k += points.size() / most_points + 1) {
      double aside = coordinate(points[k], axis_) - lines[line];
      if (period && axis_ == 0) aside = std::remainder(aside, *period);
      for (std::size_t n = 0; n < along[line].size() && std::abs(aside) < clearance; ++n) {
        double step = coordinate(points[k], 1 - axis_) - along[line][n];
        if (period && axis_ == 1) step = std::remainder(step, *period);
        clearance = std::min(clearance, length({aside, step}));
      }
    }
    for (Spot spot : worst[line]) {
      if (spot.amplitude == 0) continue;
      // By reciprocity, an output's error is the product of the field's and of that of a source at
      // the output.
      const double phase = std::min(1.0, far_wavenumber_ * spot.reach);
      spot.clearance = clearance;
      spot.echo = std::max(std::pow(spot.reach / clearance, std::min(1.0, spot.exponent)) / phase,
                           1 / (phase * phase * budget::far_field_slack));
      on_lines_.push_back(spot);
      if (clearance == 0) continue;
      on_lines_.push_back(spot);
      on_lines_.back().offset = std::exchange(on_lines_.back().clearance, 0);
    }
  }
}

std::vector<double> Demands::cuts(int strip) const {
  const Painting& painting = survey_.painting();
  const double lower = painting.lines(axis_)[strip];
  const double upper = painting.lines(axis_)[strip + 1];
  std::vector<double> places = {lower, upper};
  const auto add = [&](double place, double room) {
    const auto next = std::upper_bound(places.begin(), places.end(), place);
    if (next == places.begin() || next == places.end()) return;
    room = std::max(room, painting.rounding(place));
    if (*next - place > room && place - next[-1] > room) places.insert(next, place);
  };
  for (const Spot& spot : off_lines_) {
    if (spot.offset < (upper - lower) / 4) add(spot.at, spot.offset);
  }
  // Beside a map, the weights of its cusps need a line to end on.
  for (const int end : {0, 1}) {
    const double* line = &painting.lines(axis_)[strip + end];
    const auto spot = std::ranges::lower_bound(on_lines_, *line, {}, &Spot::at);
    if (spot == on_lines_.end() || spot->at != *line || spot->cusp == 0.0) continue;
    const double pixel = *line - line[2 * end - 1];
    if (upper - lower > 6 * std::abs(pixel)) add(*line + pixel, std::abs(pixel) / 2);
  }
  if (painting.varies(axis_, strip)) {
    for (const SmoothRange& range : survey_.smoothness().ranges[axis_]) {
      for (const double end : {range.lower, range.upper}) {
        add(end, (range.upper - range.lower) / 16);
      }
    }
  }
  return places;
}

void Demands::focus(int strip, double lower, double upper) {
  // Farther singularities than these many, or than the range is wide, ask less than the nearest.
  constexpr int nearest = 8;
  const Painting& painting = survey_.painting();
  const Complex background = survey_.problem().wavenumber;
  strip_ = {painting.lines(axis_)[strip], painting.lines(axis_)[strip + 1]};
  // Guided waves run along the layers, and across them their tails fall about half as fast.
  const bool runs_along = axis_ == 0 || survey_.exterior().has_upright_leads();
  travelling_ = std::max(std::abs(background), far_wavenumber_ * (runs_along ? 1 : 0.5));
  fading_ = {};
  for (int other = 0; other < painting.strips(1 - axis_); ++other) {
    const Fill& fill = axis_ == 0 ? painting(strip, other) : painting(other, strip);
    // A wall with Im Y < 0 guides a wave along itself.
    if (fill.admittance.imag() < 0) {
      const Complex guided = background * std::sqrt(1.0 - fill.admittance * fill.admittance);
      const double size = std::abs(guided);
      if (!is_damped({guided.real(), std::abs(guided.imag())})) {
        travelling_ = std::max(travelling_, size);
      }
    }
    if (fill.kind != Fill::Kind::constant) continue;
    const Complex squared =
        background * background * fill.b() * std::conj(fill.a) / std::norm(fill.a);
    if (std::norm(squared) <= std::pow(travelling_, 4)) continue;
    const Complex root = std::sqrt(squared);
    if (is_damped({root.real(), std::abs(root.imag())})) {
      fading_ = {std::max(fading_.wavenumber, std::abs(root)),
                 std::min(fading_.rate, std::abs(root.imag()))};
    } else {
      travelling_ = std::abs(root);
    }
  }
  ranges_.clear();
  for (const SmoothRange& range : survey_.smoothness().ranges[axis_]) {
    if (range.lower >= upper || range.upper <= lower) continue;
    ranges_.push_back(&range);
    travelling_ = std::max(travelling_, range.wavenumber);
  }
  const std::vector<Point>& points = survey_.problem().options.points;
  has_points_ = !survey_.problem().judges_outputs() ||
                std::any_of(points.begin(), points.end(), [&](Point point) {
                  return holds(survey_.exterior().core(), point) &&
                         std::abs(coordinate(point, axis_) - (lower + upper) / 2) <= upper - lower;
                });
  spots_.clear();
  const auto middle = std::lower_bound(on_lines_.begin(), on_lines_.end(), (lower + upper) / 2,
                                       [](const Spot& spot, double at) { return spot.at < at; });
  const auto first = middle - std::min<std::ptrdiff_t>(nearest, middle - on_lines_.begin());
  const auto last = middle + std::min<std::ptrdiff_t>(nearest, on_lines_.end() - middle);
  for (auto spot = first; spot != last; ++spot) spots_.push_back(&*spot);
  for (const Spot& spot : off_lines_) spots_.push_back(&spot);
}

bool Demands::is_steep_at(double place) const {
  return std::any_of(spots_.begin(), spots_.end(), [&](const Spot* spot) {
    return spot->exponent < 2 && spot->offset == 0 &&
           std::abs(spot->at - place) <= survey_.painting().rounding(place);
  });
}

bool Demands::holds_output(double lower, double upper) const {
  const auto next = std::lower_bound(outputs_.begin(), outputs_.end(), lower);
  return next != outputs_.end() && *next <= upper;
}

int Demands::order_for_waves(double lower, double upper, int most) const {
  const double width = upper - lower;
  const double seen = has_points_ ? travelling_ : std::min(travelling_, far_wavenumber_);
  const double radians = travelling_ * longer_side(survey_.zone());
  const double depth = std::min(lower - strip_[0], strip_[1] - upper);
  const double left = fading_.wavenumber > 0 ? std::exp(-fading_.rate * depth) : 0;
  // Of a wave that dies out within the interval, the polynomial need follow only the start.
  const auto of_fading = [&](int order) {
    const double phase = fading_.wavenumber * width;
    return left == 0
               ? 0
               : left *
                     std::min(1.0, interpolation_error(phase, order) *
                                       std::exp(-std::min(fading_.rate * width / 2, 0.4 * order)));
  };
  int order = 1;
  while (order <= most &&
         (interpolation_error(seen * width, order) > aim_ ||
          dispersion(travelling_ * width, order) * radians > aim_ || of_fading(order) > aim_)) {
    ++order;
  }
  return order;
}

// The term r^λ leaves an error (h/p²)^λ on an interval that ends on it. On any other, the error
// falls with each order by the size of the Bernstein ellipse that passes through it.
int Demands::order_for_spot(const Spot& spot, double lower, double upper, int order,
                            int most) const {
  const double width = upper - lower;
  const double to_lower = std::hypot(spot.at - lower, spot.offset);
  const double to_upper = std::hypot(spot.at - upper, spot.offset);
  const double semi_axis = std::max(1.0, (to_lower + to_upper) / width);
  const double ellipse = semi_axis + std::sqrt(semi_axis * semi_axis - 1);
  const bool touches =
      std::min(to_lower, to_upper) <= survey_.painting().rounding(spot.at) || ellipse == 1;
  const double scale = std::sqrt(to_lower * to_upper);
  const auto size_at = [&](double distance) {
    return spot.amplitude * std::pow(std::min(distance, 3 * spot.reach), spot.exponent);
  };
  const bool is_seen = spot.clearance == 0 || (std::max(to_lower, to_upper) > spot.clearance / 2 &&
                                               holds_output(lower, upper));
  const double unit = budget::derived_slack * survey_.fastest();
  for (; order <= most; ++order) {
    const double error = touches ? size_at(width / (order * order))
                                 : 3 * size_at(scale) * std::pow(ellipse, -order - 1) *
                                       std::pow(order + 1, -spot.exponent - 1);
    const double slope = touches
                             ? 1 / std::max(width / (order * order), spot.excused)
                             : steepness_of(order) / width * std::min(1.0, scale / spot.excused);
    const double energy = error * error * (touches ? 1 : order * order);
    const double local =
        error * std::max(1.0, (touches ? slope_on_corner
                                       : slope_beside_corner * std::tgamma(spot.exponent + 1)) *
                                  slope / unit);
    // A higher order gains little on a steep corner, so the estimate multiplies what it shows.
    const double slowness =
        touches && spot.exponent < 2 ? order / (2 * std::max(spot.exponent, 0.1)) : 0;
    const double seen = local * std::max(1.0, slowness);
    if ((is_seen ? seen : std::min(seen, energy * spot.echo * std::max(1.0, slowness / 2))) <=
        aim_ * spot.slack) {
      break;
    }
  }
  return order;
}

int Demands::order_for(double lower, double upper, int most) const {
  int order = order_for_waves(lower, upper, most);
  int of_formulas = 1;
  for (const SmoothRange* range : ranges_) {
    while (of_formulas <= most && range->error(upper - lower, of_formulas) > aim_) ++of_formulas;
  }
  // The field is a product of the two, whose degree is more than either's and less than their sum.
  order = std::max(order, of_formulas) + std::min(order, of_formulas) / 4;
  for (const Spot* spot : spots_) order = order_for_spot(*spot, lower, upper, order, most);
  return std::min(order, most + 1);
}

}  // namespace lipscat::detail::elements
