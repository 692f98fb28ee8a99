#include "engines/elements/survey.hpp"

#include <set>

#include "engines/exterior_solution.hpp"
#include "medium/bare_field.hpp"
#include "medium/features.hpp"
#include "numerics/budget.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail::elements {
namespace {

/// The lines each way on which formulas are looked at. The last finds features of 1/500.
constexpr int glance_lines = 24;
constexpr int thorough_lines = 500;

/// What a tile takes at the least, with the lowest two orders.
constexpr double least_bytes_per_tile = 4000;

bool needs_window(const Problem& problem) {
  const std::vector<Incident>& expected = problem.options.expected;
  return problem.exterior && problem.exterior->has_leads() && !problem.probing &&
         (expected.empty() ||
          std::any_of(expected.begin(), expected.end(), [](const Incident& own) {
            return !std::holds_alternative<GuidedMode>(own) && without_point_sources(own);
          }));
}

/// The length of a taper whose spectrum is below the aim at the slowest beat. From across the zone
/// it is seen at a steeper angle, and must span a few Fresnel zones.
double window_length(const Problem& problem, const Rectangle& zone, double growth) {
  constexpr double longest = 300;  // in wavelengths
  const double sharpness = -std::log(budget::window * problem.options.tolerance);
  const double beat = slowest_beat(problem);
  return std::min(growth * (3 * sharpness / beat + std::sqrt(sharpness * longer_side(zone) / beat)),
                  longest * problem.exterior->wavelength());
}

}  // namespace

Survey::Survey(std::shared_ptr<const Problem> problem, Care care) : problem_(std::move(problem)) {
  // This refuses a curved part before any work is done.
  Painting::lines_for(*problem_, problem_->bounds());
  const Complex background =
      problem_->probing ? std::abs(problem_->wavenumber) : problem_->wavenumber;
  exterior_ = problem_->exterior ? problem_->exterior
                                 : std::make_shared<Exterior>(problem_->medium, background);
  if (problem_->cell) {
    zone_ = problem_->cell->box();
  } else {
    enclosure_ = enclosure_for(*problem_, *exterior_);
    zone_ = enclosure_->zone();
  }
  if (needs_window(*problem_)) window_ = window_length(*problem_, zone_, care.window_growth);
  paint(care);
  fastest_ = find_fastest();
  singularities_ = find_corners(*painting_);
  std::set<std::pair<double, double>> sources;
  for (const Incident& field : problem_->options.expected) {
    for (const auto& [weight, source] : point_sources(field)) {
      if (sources.emplace(source.position.x, source.position.y).second) add_source(source.position);
    }
  }
  // The field of parts far smaller than a wavelength falls off as that of a point does.
  const Rectangle& core = exterior_->core();
  if (enclosure_ && longer_side(core) > 0 && longer_side(core) < enclosure_->gap()) {
    singularities_.push_back(
        {center(core), 0, budget::typical_green, enclosure_->gap(), 0, longer_side(core) / 2});
  }
}

Rectangle Survey::box() const {
  if (problem_->cell) return zone_;
  Rectangle all = zone_;
  const Stack& stack = exterior_->layers().stack();
  if (!stack.is_uniform()) {
    all.lower.y = std::min(all.lower.y, stack.heights().front() - patch_radius());
    all.upper.y = std::max(all.upper.y, stack.heights().back() + patch_radius());
  }
  for (const Side side : all_sides) {
    if (!exterior_->has_leads(side)) continue;
    const Point end =
        on_axis(axis_toward(side), limit_toward(zone_, side) + sign_toward(side) * window_,
                coordinate(center(zone_), 1 - axis_toward(side)));
    all = hull(all, {end, end});
  }
  return all;
}

void Survey::paint(Care care) {
  const Lines lines = Painting::lines_for(*problem_, box());
  const double bytes =
      least_bytes_per_tile * static_cast<double>(lines[0].size() * lines[1].size());
  if (bytes > problem_->memory_limit()) problem_->refuse_memory("more than ", bytes, 1);
  Lines breaks;
  // Beside a hollow in a wall, the bare field is needed just outside the core, where no smooth
  // source may then lie.
  const std::vector<Layer>& layers = exterior_->layers().stack().layers();
  if (enclosure_ && std::any_of(layers.begin(), layers.end(), std::mem_fn(&Layer::is_wall))) {
    const Rectangle margin = inflated(exterior_->core(), held_within() / 2);
    breaks = {{{margin.lower.x, margin.upper.x}, {margin.lower.y, margin.upper.y}}};
  }
  if (problem_->probing) {
    const auto [lower, upper] = problem_->probing->area;
    breaks = {{{lower.x, upper.x}, {lower.y, upper.y}}};
    if (problem_->cell) breaks[0].clear();
  }
  const int count =
      care.is_thorough ? std::min(thorough_lines, static_cast<int>(lines_to_scan(problem_->medium)))
                       : glance_lines;
  painting_.emplace(problem_, box(), lines, breaks);
  smoothness_ = find_smoothness(*painting_, care.aim, count, true);
  if (smoothness_.breaks[0].empty() && smoothness_.breaks[1].empty()) return;
  for (const int axis : {0, 1}) {
    breaks[axis].insert(breaks[axis].end(), smoothness_.breaks[axis].begin(),
                        smoothness_.breaks[axis].end());
  }
  // On other lines, a break that does not run along an axis lies elsewhere.
  painting_.emplace(problem_, box(), lines, breaks);
  smoothness_ = find_smoothness(*painting_, care.aim, count + 1, false);
}

double Survey::find_fastest() const {
  double fastest = std::abs(problem_->wavenumber);
  for (int j = 0; j < painting_->strips(1); ++j) {
    for (int i = 0; i < painting_->strips(0); ++i) {
      const Fill& fill = (*painting_)(i, j);
      if (fill.is_wall() || std::norm(fill.b()) * std::pow(std::norm(problem_->wavenumber), 2) <=
                                std::norm(fill.a) * std::pow(fastest, 4)) {
        continue;
      }
      fastest =
          std::max(fastest, std::abs((problem_->wavenumber * std::sqrt(fill.b() / fill.a)).real()));
    }
  }
  return fastest;
}

double Survey::blur() const {
  // The noise that a level allows for covers the rounding of this many radians.
  constexpr double usual_phase = 30;
  return std::max(1.0, fastest_ * length(center(zone_)) / usual_phase);
}

Sampled Survey::bare_field_at(const Incident& field, std::span<const Point> points) const {
  if (problem_->exterior) {
    return bare_field(*exterior_, field, points, bare_accuracy(problem_->options.tolerance));
  }
  const auto of = [&](Component component) {
    return incident_values(field, problem_->wavenumber, points, component);
  };
  return {of(Component::value), of(Component::dx), of(Component::dy)};
}

double Survey::held_within() const {
  const double size = longer_side(exterior_->core());
  return size > 0 ? std::min(patch_radius(), size / 2) : patch_radius();
}

std::optional<HeldSource> Survey::held(Point source) const {
  if (!exterior_->has_leads() && distance(source, exterior_->core()) > held_within()) return {};
  const Painting& tiles = *painting_;
  const double rounding = tiles.rounding(length(source));
  HeldSource own = {source, {0, 0}, 0, patch_radius()};
  bool is_on_soft_wall = false;
  for (const Point step : {Point{1, 1}, Point{-1, 1}, Point{-1, -1}, Point{1, -1}}) {
    const int i = tiles.strip_at(0, source.x + rounding * step.x);
    const int j = tiles.strip_at(1, source.y + rounding * step.y);
    const Coefficients there = tiles.near(i, j, source);
    own.local = {own.local.a + there.a / 4.0, own.local.excess + there.excess / 4.0};
    is_on_soft_wall = is_on_soft_wall || tiles(i, j).kind == Fill::Kind::soft;
    if (tiles(i, j).varies()) own.clearance = 0;
  }
  if (is_on_soft_wall) return HeldSource{source, {0, -1}, 0, 0};
  // Any wavenumber would serve, at the price of a rougher remainder. It must not vanish, or
  // amplify.
  constexpr double least_index = 1e-3;
  own.wavenumber = problem_->wavenumber * std::sqrt(own.local.b() / own.local.a);
  own.wavenumber = {std::abs(own.wavenumber.real()), std::abs(own.wavenumber.imag())};
  if (std::abs(own.wavenumber) < least_index * std::abs(problem_->wavenumber)) {
    own.wavenumber = least_index * problem_->wavenumber;
  }
  const Coefficients mean = own.local;
  own.local.excess = own.local.a * std::pow(own.wavenumber / problem_->wavenumber, 2) - 1.0;
  const Rectangle around = inflated({source, source}, patch_radius());
  for (int j = tiles.strip_at(1, around.lower.y); j <= tiles.strip_at(1, around.upper.y); ++j) {
    for (int i = tiles.strip_at(0, around.lower.x); i <= tiles.strip_at(0, around.upper.x); ++i) {
      constexpr double same = 1e-14;
      const Fill& fill = tiles(i, j);
      if (fill.varies() || std::abs(fill.a - mean.a) + std::abs(fill.excess - mean.excess) >
                               same * std::abs(mean.a)) {
        own.clearance = std::min(own.clearance, distance(source, tiles.tile(i, j)));
      }
    }
  }
  if (std::abs(own.local.excess - mean.excess) > least_index * least_index) own.clearance = 0;
  return own;
}

void Survey::add_source(Point source) {
  // G has the term log r/2π, and the field's scale is the size of G on the parts.
  const double of_log = 1 / (2 * pi * problem_->scale_of(PointSource{source}).size);
  const std::optional<HeldSource> own = held(source);
  if (!own) {
    const double away = distance(source, exterior_->core());
    const Rectangle& core = exterior_->core();
    const Point nearest = {std::clamp(source.x, core.lower.x, core.upper.x),
                           std::clamp(source.y, core.lower.y, core.upper.y)};
    if (away < exterior_->wavelength()) {
      singularities_.push_back({nearest, 0, of_log, away, 0, away / 2});
    }
    return;
  }
  if (own->local.a == 0.0) return;
  const double amplitude = of_log / std::abs(own->local.a);
  singularities_.push_back({source, 0, amplitude, patch_radius(), 0, patch_radius()});

  // What is left has images in the interfaces nearby, and milder terms from those that it lies on.
  const Painting& tiles = *painting_;
  const double rounding = tiles.rounding(length(source));
  const Fill& under = tiles(tiles.strip_at(0, source.x), tiles.strip_at(1, source.y));
  const Rectangle around = inflated({source, source}, patch_radius());
  double to_image = patch_radius();
  double change = 0;  // of the squared wavenumber
  double slope = 0;   // of log a, or of the field on an impedance
  bool is_on_jump = false;
  const double wavenumber = std::max(std::abs(own->wavenumber), std::abs(problem_->wavenumber));
  for (int j = tiles.strip_at(1, around.lower.y); j <= tiles.strip_at(1, around.upper.y); ++j) {
    for (int i = tiles.strip_at(0, around.lower.x); i <= tiles.strip_at(0, around.upper.x); ++i) {
      const Fill& fill = tiles(i, j);
      const double away = distance(source, tiles.tile(i, j));
      if (away > rounding && (fill.a != under.a || fill.is_wall())) {
        to_image = std::min(to_image, away);
      }
      if (!fill.is_wall()) {
        change = std::max(change, std::abs(std::pow(problem_->wavenumber, 2) * fill.b() / fill.a -
                                           std::pow(own->wavenumber, 2)));
      }
      if (away > rounding) continue;
      is_on_jump = is_on_jump || fill.a != under.a;
      const Point aside = source + (1 / wavenumber) * direction_at(1);
      slope = std::max({slope, wavenumber * std::abs(fill.admittance),
                        fill.is_wall() ? 0
                                       : wavenumber * std::abs(tiles.near(i, j, aside).a /
                                                                   tiles.near(i, j, source).a -
                                                               1.0)});
    }
  }
  const double reach = 1 / wavenumber;
  if (to_image < patch_radius()) {
    singularities_.push_back({source, 0, amplitude, patch_radius(), 0, to_image});
  }
  // On a jump of a, the load's rounding shows in the gradient, though the source's own is far
  // larger there. A term without an amplitude only excuses that.
  if (is_on_jump) singularities_.push_back({source, 2, 0, reach, reach / 20});
  if (own->clearance < patch_radius() && change > 0) {
    singularities_.push_back({source, 2, amplitude * change / 4, reach, 0,
                              own->clearance > rounding ? own->clearance : 0});
  }
  if (slope > 0) singularities_.push_back({source, 1, amplitude * slope, reach, reach / 20});
}

}  // namespace lipscat::detail::elements
