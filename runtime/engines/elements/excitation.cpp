#include "engines/elements/excitation.hpp"

#include "engines/elements/system.hpp"
#include "medium/bare_field.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/green.hpp"
#include "numerics/taper.hpp"

namespace lipscat::detail::elements {
namespace {

/// The block with one more cell on each side.
Block with_margin(Block block) {
  for (Run& run : block) run = {run.first - 1, run.end + 1};
  return block;
}

Matrix bare_on(const Problem& problem, const Incident& field, const Space& space, Block block) {
  const std::vector<double> x = space[0].nodes(block[0]);
  const std::vector<double> y = space[1].nodes(block[1]);
  const Vector values = problem.exterior ? bare_on_lines(*problem.exterior, field, x, y,
                                                         bare_accuracy(problem.options.tolerance))
                                         : incident_on_lines(field, problem.wavenumber, x, y);
  return reshaped(values, std::ssize(x), std::ssize(y));
}

Matrix smooth_values(const Problem& problem, const KnownFields& fields, const Space& space,
                     Block block) {
  Matrix sum;
  for (const auto& [weight, field] : fields.smooth) {
    const Matrix own = bare_on(problem, field, space, block);
    sum = sum.size() == 0 ? Matrix(weight * own) : Matrix(sum + weight * own);
  }
  return sum;
}

}  // namespace

Sampled Patch::field(std::span<const Point> points) const {
  Sampled result = zero_samples(std::ssize(points), 1);
  if (local.a == 0.0) return result;
  if (angle) {
    for (int c = 0; c < 3; ++c) {
      result[c] = weight / local.a *
                  Source{position, angle}.values(wavenumber, background, points, Component(c));
    }
    return result;
  }
  // A node on the source gets a finite value, which no integral uses.
  const double least = 1e-30 / std::abs(wavenumber);
  std::vector<double> distances;
  distances.reserve(points.size());
  for (const Point point : points) distances.push_back(std::max(least, length(point - position)));
  green_values(wavenumber, distances, {result[0].data(), points.size()},
               {result[1].data(), points.size()});
  const Complex strength = weight / local.a;
  for (Index k = 0; k < std::ssize(points); ++k) {
    const Complex slope = strength * result[1](k) / distances[k];
    result[0](k) *= strength;
    result[1](k) = slope * (points[k].x - position.x);
    result[2](k) = slope * (points[k].y - position.y);
  }
  return result;
}

Sampled Patch::field(const Samplings& rules) const {
  Sampled result = field(crossings(rules[0].places, rules[1].places));
  for (Matrix& own : result) own.resize(std::ssize(rules[0].places), std::ssize(rules[1].places));
  return result;
}

KnownFields::KnownFields(const Survey& survey, const Space& anchor, const Incident& field) {
  if (survey.problem().probing) {
    probe = field;
    return;
  }
  if (const auto* mode = std::get_if<GuidedMode>(&field); mode && survey.exterior().has_leads()) {
    fed = *mode;
    return;
  }
  if (std::optional<Incident> rest = without_point_sources(field)) {
    require(!survey.exterior().has_leads() || survey.window() > 0,
            "a plane wave or a beam lights the leads beyond the part that this solver has meshed; "
            "list it in Options::expected");
    smooth.emplace_back(1, std::move(*rest));
  }
  for (const auto& [weight, source] : point_sources(field)) {
    const std::optional<HeldSource> held = survey.held(source.position);
    if (!held) {
      smooth.emplace_back(weight, source.field());
      continue;
    }
    const Block block =
        anchor.within(inflated({source.position, source.position}, survey.patch_radius()));
    // What the rules miss acts as a dipole, on the scale of the cell that holds the source.
    double narrowest = survey.patch_radius();
    for (const int axis : {0, 1}) {
      const Interval& own = anchor[axis][anchor[axis].locate(coordinate(source.position, axis))];
      narrowest = std::min(narrowest, own.upper - own.lower);
    }
    const double resolution =
        std::max(survey.painting().rounding(length(source.position)),
                 budget::integration * survey.problem().options.tolerance * narrowest);
    patches.push_back({*held, weight, source.angle, survey.problem().wavenumber,
                       anchor.extent_of(block), resolution});
  }
}

Matrix KnownFields::smooth_on(const Survey& survey, const Space& space, Block block) const {
  return space.interpolated(smooth_values(survey.problem(), *this, space, block), block);
}

Excitation::Excitation(const Survey& survey, const Space& space, double window_share)
    : survey_(survey),
      space_(space),
      window_share_(window_share),
      fills_(fills_of(survey.painting(), space)),
      bare_(bare_fills_of(survey.painting(), space)) {}

Form Excitation::form_on(Block block, const Form::Weights& weights) const {
  return {survey_.painting(), space_, block, gauss_samplings(survey_.painting(), space_, block),
          weights};
}

Block Excitation::smooth_block() const {
  Block block = space_.within(survey_.exterior().core());
  if (first_wall(survey_.problem().medium)) block = with_margin(block);
  for (const Side side : all_sides) {
    if (!survey_.exterior().has_leads(side)) continue;
    const Run real = space_[axis_toward(side)].real();
    Run& run = block[axis_toward(side)];
    run = sign_toward(side) < 0 ? Run{real.first, run.end} : Run{run.first, real.end};
  }
  return block;
}

Excitation::SmoothForms Excitation::smooth_forms() const {
  const Block block = smooth_block();
  bool has_hollows = false;
  for (int j = block[1].first; j < block[1].end; ++j) has_hollows |= bare_(0, j).is_wall();
  // The difference of the coefficients keeps the digits of a faint contrast.
  SmoothForms forms = {form_on(block,
                               [&](int i, int j, const Coefficients& actual) {
                                 const Fill& bare = bare_(i, j);
                                 return has_hollows ? std::array{bare.a, bare.b()}
                                                    : std::array{bare.a - actual.a,
                                                                 bare.excess - actual.excess};
                               }),
                       {}};
  if (!has_hollows) {
    forms.reference.add_walls(fills_, -1);
    return forms;
  }
  forms.reference.add_walls(bare_, 1);
  forms.actual.emplace(form_on(block, actual_weights)).add_walls(fills_, 1);
  return forms;
}

void Excitation::add_known(Block block, const Cells& set, const Matrix& known, const Form& actual,
                           Forcing& all) const {
  space_.nodes_of(all.load, block) -= actual.apply(known);
  space_.nodes_of(all.known, block) += known;
  Matrix ramp = space_.broken(known, block);
  for_each_cell(block, [&](int i, int j) {
    if (set(i, j)) space_.broken_of(ramp, one_cell(i, j), origin_of(block)).setZero();
  });
  all.ramps.emplace_back(block, std::move(ramp));
}

void Excitation::add_smooth(const KnownFields& fields, Forcing& all) const {
  const Block block = smooth_block();
  Matrix values = smooth_values(survey_.problem(), fields, space_, block);
  if (survey_.window() > 0) {
    const Taper taper(-std::log(budget::window * survey_.problem().options.tolerance));
    for (const Side side : all_sides) {
      const int axis = axis_toward(side);
      const std::vector<double> places = space_[axis].nodes(block[axis]);
      for (Index k = 0; k < std::ssize(places) && survey_.exterior().has_leads(side); ++k) {
        const double beyond = sign_toward(side) * (places[k] - limit_toward(survey_.zone(), side));
        const double factor = taper.at(beyond / (window_share_ * survey_.window()));
        if (axis == 0) values.row(k) *= factor;
        if (axis == 1) values.col(k) *= factor;
      }
    }
  }
  const Matrix field = space_.interpolated(values, block);
  const SmoothForms& forms = smooth_.get(0, [&] { return smooth_forms(); });
  if (!forms.actual) {
    space_.nodes_of(all.load, block) += forms.reference.apply(field);
    space_.nodes_of(all.known, block) += field;
    return;
  }
  // The bare field has no equation at the nodes of a soft layer, where it is zero.
  const Cells is_open = [&](int i, int j) { return !bare_(i, j).is_wall(); };
  const RealMatrix on_soft = nodes_of_cells(
      space_, block, [&](int i, int j) { return bare_(i, j).kind == Fill::Kind::soft; });
  const RealMatrix cutoff = nodes_of_cells(space_, block, is_open).array() * (1 - on_soft.array());
  space_.nodes_of(all.load, block) += cutoff.cwiseProduct(forms.reference.apply(field));
  add_known(block, is_open, cutoff.cwiseProduct(field), *forms.actual, all);
}

// By Green's formula, χ A₀ f is minus the flux of f through the patch's outline.
void Excitation::add_outflow(const Patch& patch, const Samplings& rules, MutableView load) const {
  for (const Side side : all_sides) {
    const int normal = axis_toward(side);
    const Sampling& rule = rules[1 - normal];
    std::vector<Point> points;
    points.reserve(rule.places.size());
    for (const double place : rule.places) {
      points.push_back(on_axis(normal, limit_toward(patch.area, side), place));
    }
    const Matrix flux =
        sign_toward(side) * patch.local.a *
        patch.field(points)[1 + normal].cwiseProduct(reshaped(rule.weights, std::ssize(points), 1));
    const Matrix tested = rule.values.times(0, flux, true);
    const bool is_upper = sign_toward(side) > 0;
    if (normal == 0) load.row(is_upper ? load.rows() - 1 : 0) -= tested.transpose();
    if (normal == 1) load.col(is_upper ? load.cols() - 1 : 0) -= tested;
  }
}

void Excitation::add_patch(const Patch& patch, Forcing& all) const {
  if (patch.local.a == 0.0) return;
  const Block inner = space_.within(patch.area);
  const Cells is_inner = [&](int i, int j) { return inner[0].holds(i) && inner[1].holds(j); };

  // Within the patch the field is singular, and is integrated as it is. The difference of the
  // materials vanishes within the clearance.
  const double resolution = std::max(patch.resolution, patch.clearance);
  const Form difference(
      survey_.painting(), space_, inner,
      graded_samplings(space_, inner, std::array{std::pair(patch.position, resolution)}, true),
      [&](int /*i*/, int /*j*/, const Coefficients& actual) {
        return std::array{patch.local.a - actual.a, patch.local.excess - actual.excess};
      });
  space_.nodes_of(all.load, inner) += difference.tested(patch.field(difference.rules()));
  add_outflow(patch, difference.rules(), space_.nodes_of(all.load, inner));

  const Block block = with_margin(inner);
  Form outside = form_on(block, [&](int i, int j, const Coefficients& own) {
    return is_inner(i, j) ? std::array<Complex, 2>{} : actual_weights(i, j, own);
  });
  outside.add_walls(fills_, 1);
  const std::vector<double> x = space_[0].nodes(inner[0]);
  const std::vector<double> y = space_[1].nodes(inner[1]);
  const Matrix values = patch.field(crossings(x, y))[0];
  Matrix known = nodes_of_cells(space_, block, is_inner);
  space_.nodes_of(known, inner, origin_of(block)) =
      space_.interpolated(reshaped(values, std::ssize(x), std::ssize(y)), inner);
  add_known(block, is_inner, known, outside, all);
}

void Excitation::add_mode(GuidedMode mode, Forcing& all) const {
  const int axis = axis_toward(mode.from);
  const Run real = space_[axis].real();
  const int absorbing = sign_toward(mode.from) < 0 ? real.first - 1 : real.end;
  Block block;
  block[axis] = sign_toward(mode.from) < 0 ? Run{absorbing, absorbing + 2}
                                           : Run{absorbing - 1, absorbing + 1};
  block[1 - axis] = space_[1 - axis].real();
  const Cells is_absorbing = [&](int i, int j) { return (axis == 0 ? i : j) == absorbing; };
  Form form = form_on(block, actual_weights);
  form.add_walls(fills_, 1);
  const RealMatrix cutoff = nodes_of_cells(space_, block, is_absorbing);
  const Matrix field = space_.interpolated(bare_on(survey_.problem(), mode, space_, block), block);
  space_.nodes_of(all.load, block) += cutoff.cwiseProduct(form.apply(field));
  add_known(block, is_absorbing, cutoff.cwiseProduct(field), form, all);
}

// The load falls to zero on the area's outline, whose corners would otherwise be singular.
void Excitation::add_probe(const Incident& probe, Forcing& all) const {
  const Problem& problem = survey_.problem();
  const Rectangle& area = problem.probing.value().area;
  const Block block = space_.within(area);
  const Form& mass = probed_.get(0, [&] {
    return form_on(block, [&](int i, int j, const Coefficients& /*actual*/) {
      return std::array<Complex, 2>{0, fills_(i, j).is_wall() ? 0.0 : 1.0};
    });
  });
  const std::vector<double>& x = mass.rules()[0].places;
  const std::vector<double>& y = mass.rules()[1].places;
  const auto taper = [&](int axis, double place) {
    const double share = (place - coordinate(area.lower, axis)) / extent(area, axis);
    return axis == 0 && problem.cell ? 1 : std::max(0.0, 4 * share * (1 - share));
  };
  Sampled field = zero_samples(std::ssize(x), std::ssize(y));
  field[0] =
      reshaped(incident_on_lines(probe, problem.wavenumber, x, y), std::ssize(x), std::ssize(y));
  for (Index i = 0; i < std::ssize(x); ++i) field[0].row(i) *= taper(0, x[i]);
  for (Index j = 0; j < std::ssize(y); ++j) field[0].col(j) *= taper(1, y[j]);
  space_.nodes_of(all.load, block) += mass.tested(std::move(field));
}

Forcing Excitation::forcing(const KnownFields& fields) const {
  Forcing all;
  all.known = all.load = Matrix::Zero(space_.nodes(0), space_.nodes(1));
  if (!fields.smooth.empty()) add_smooth(fields, all);
  for (const Patch& patch : fields.patches) add_patch(patch, all);
  if (fields.fed) add_mode(*fields.fed, all);
  if (fields.probe) add_probe(*fields.probe, all);
  return all;
}

}  // namespace lipscat::detail::elements
