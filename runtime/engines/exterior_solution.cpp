#include "engines/exterior_solution.hpp"

#include "engines/choice.hpp"
#include "medium/bare_field.hpp"
#include "medium/cross_section.hpp"
#include "medium/sommerfeld.hpp"
#include "numerics/budget.hpp"
#include "radiation/far_field.hpp"
#include "radiation/lead_far_field.hpp"

namespace lipscat::detail {

std::shared_ptr<const Enclosure> enclosure_for(const Problem& problem, const Exterior& exterior) {
  std::vector<Point> sources;
  for (const Incident& field : problem.options.expected) {
    for (const auto& [weight, source] : point_sources(field)) sources.push_back(source.position);
  }
  return std::make_shared<Enclosure>(exterior, sources, problem.options.points,
                                     bare_accuracy(problem.options.tolerance),
                                     problem.probing && problem.exterior);
}

double error_of_modes(const Exterior& exterior, const Enclosure& enclosure, const Incident& field) {
  double error = enclosure.missed_tail();
  // Unless a wave lights the tail's far end, only what spreads from the ring is found there.
  if (std::holds_alternative<GuidedMode>(field) || !without_point_sources(field)) {
    const double spread = longer_side(enclosure.ring()) / (longest_tail * exterior.wavelength());
    error *= std::min(1.0, std::max(error, std::sqrt(spread)));
  }
  for (const GuidedMode mode : exterior.all_modes()) {
    error = std::max(error, exterior.mode(mode).uncertainty);
  }
  return error;
}

double slowest_beat(const Problem& problem) {
  const Exterior& exterior = *problem.exterior;
  double slowest = 2 * pi / exterior.wavelength();
  for (const GuidedMode mode : exterior.all_modes()) {
    slowest = std::min(slowest, exterior.mode(mode).wave.xi.real());
  }
  double beat = 2 * slowest;
  // A lead scatters a plane wave all along itself, with that wave's own phase.
  const Stack& stack = exterior.layers().stack();
  for (const Incident& field : problem.options.expected) {
    const auto* wave = std::get_if<PlaneWave>(&field);
    const auto* beam = std::get_if<Beam>(&field);
    if (wave == nullptr && beam == nullptr) continue;
    const double angle = wave != nullptr ? wave->angle_radians : beam->angle_radians;
    const Point direction = direction_at(angle);
    const Point wavevector =
        stack.layers()[source_layer(stack, direction)].wavenumber.real() * direction;
    for (const Side side : all_sides) {
      if (!exterior.has_leads(side)) continue;
      beat = std::min(
          beat, std::abs(slowest + sign_toward(side) * coordinate(wavevector, axis_toward(side))));
    }
  }
  constexpr double least_beat = 1e-9;
  return std::max(beat, least_beat * slowest);
}

std::vector<Matrix> joined_at_zone(const Rectangle& zone, std::span<const Point> points,
                                   bool gradient, Index fields, const ZoneEvaluation& evaluate) {
  std::vector<Matrix> values(gradient ? 2 : 1, Matrix(points.size(), fields));
  for (const bool is_within : {true, false}) {
    Indices rows;
    std::vector<Point> some;
    for (int i = 0; i < std::ssize(points); ++i) {
      if (holds(zone, points[i]) != is_within) continue;
      rows.push_back(i);
      some.push_back(points[i]);
    }
    if (some.empty()) continue;
    const std::vector<Matrix> own = evaluate(some, is_within);
    for (std::size_t c = 0; c < own.size(); ++c) values[c](as_indices(rows), every) = own[c];
  }
  return values;
}

ExteriorSolution::ExteriorSolution(SharedProblem problem,
                                   std::shared_ptr<const Enclosure> enclosure,
                                   std::shared_ptr<const Solution> near, Matrix traces,
                                   std::vector<Incident> fields)
    : problem_(std::move(problem)),
      exterior_(*problem_->exterior),
      enclosure_(std::move(enclosure)),
      near_(std::move(near)),
      traces_(std::move(traces)) {
  incident = std::move(fields);
  for (const Incident& field : incident) {
    for (const auto& [weight, source] : point_sources(field)) {
      const double clearance = exterior_.wavelength() / 5;
      require(!exterior_.has_leads() ||
                  holds(inflated(enclosure_->ring(), -clearance), source.position),
              "the source at ", source.position,
              " lies among the leads, beyond the part that this solver has meshed; list it in "
              "Options::expected");
    }
  }
}

PointSources ExteriorSolution::sources_on(std::size_t contour, const View& traces) const {
  if (!enclosure_) return {{}, traces};
  const Contour& own = enclosure_->contours()[contour];
  return own.sources_for(
      traces.middleRows(enclosure_->first_trace(contour), 2 * std::ssize(own.points)));
}

std::shared_ptr<const ExteriorSolution> ExteriorSolution::widened_to(
    std::span<const Point> points) const {
  Rectangle needed = nowhere;
  for (const Point point : points) needed = hull(needed, {point, point});
  const std::scoped_lock lock(mutex_);
  const Rectangle zone = (wider_ ? wider_->enclosure_ : enclosure_)->zone();
  if (wider_ && holds(zone, needed.lower) && holds(zone, needed.upper)) return wider_;
  // It must be as accurate as these fields are said to be.
  Problem wide = *problem_;
  const double promised = *std::min_element(judged_errors().begin(), judged_errors().end());
  wide.options.tolerance = std::clamp(promised, budget::tightest, budget::loosest);
  wide.options.tolerance_at = ToleranceAt::anywhere;
  wide.options.points = {needed.lower, needed.upper, zone.lower, zone.upper};
  wide.options.expected = incident;
  wide.options.field_count = static_cast<int>(incident.size());
  const std::shared_ptr<const Solution> solution =
      prepare(std::make_shared<const Problem>(std::move(wide))).solve(incident);
  if (solution->worst_error() > std::max(worst_judged_error(), problem_->options.tolerance)) {
    throw std::runtime_error(
        text("the field between ", needed.lower, " and ", needed.upper, " is good only to ",
             solution->worst_error(),
             "; ask for points nearer to the leads' ends, or loosen the tolerance"));
  }
  return wider_ = {solution, solution->exterior()};
}

std::vector<Matrix> ExteriorSolution::scattered(std::span<const Point> points, bool gradient,
                                                double evaluation_accuracy) const {
  if (!near_) {
    return std::vector<Matrix>(gradient ? 2 : 1, Matrix::Zero(std::ssize(points), traces_.cols()));
  }
  const auto evaluate = [&](std::span<const Point> some, bool is_within) {
    if (is_within || exterior_.has_leads()) {
      return (is_within ? near_ : widened_to(some)->near_)
          ->scattered(some, gradient, evaluation_accuracy);
    }
    return asked_of(field_in_stack(exterior_.layers(), sources_on(0, traces_),
                                   exterior_.layers().stack().places(some),
                                   budget::summation * evaluation_accuracy),
                    gradient);
  };
  return joined_at_zone(enclosure_->zone(), points, gradient, traces_.cols(), evaluate);
}

Matrix ExteriorSolution::far_field(std::span<const double> angles) const {
  const Stack& stack = exterior_.layers().stack();
  for (const double angle : angles) {
    const std::string obstacle = exterior_.far_field_obstacle(angle, incident);
    require(obstacle.empty(), obstacle);
  }
  if (!exterior_.has_leads()) return far_field_in(stack, sources_on(0, traces_), angles);
  const double tolerance = problem_->options.tolerance;
  const auto total = [&](std::span<const Point> points) {
    return total_field(*problem_, *this, points);
  };
  return far_field_of_leads(exterior_, enclosure_->ring(), total, angles, tolerance) -
         far_field_in(stack, sources_in(stack, incident), angles);
}

RealVector ExteriorSolution::absorbed() const {
  return near_ ? near_->absorbed() : RealVector::Zero(traces_.cols());
}

std::unique_ptr<Solution> ExteriorSolution::combined(const Matrix& weights,
                                                     std::vector<Incident> fields) const {
  std::shared_ptr<Solution> near = near_ ? near_->combined(weights, fields) : nullptr;
  // Absorption asks for the traces' errors.
  for (Index j = 0; near && j < weights.cols(); ++j) {
    near->errors.push_back(
        weights.col(j).cwiseAbs().dot(RealVector::Map(errors.data(), weights.rows())));
  }
  return std::make_unique<ExteriorSolution>(problem_, enclosure_, std::move(near),
                                            combine_columns(traces_, weights), std::move(fields));
}

Index ExteriorSolution::column_size() const {
  return traces_.rows() + (near_ ? near_->column_size() : 0);
}

Matrix ExteriorSolution::amplitudes_of(const View& traces) const {
  const std::vector<GuidedMode> modes = exterior_.all_modes();
  Matrix amplitudes(modes.size(), traces.cols());
  PointSources sources;
  for (Index m = 0; m < amplitudes.rows(); ++m) {
    if (modes[m].number == 0) {
      sources = sources_on(enclosure_ ? enclosure_->contour_toward(modes[m].from) : 0, traces);
    }
    amplitudes.row(m) = mode_amplitude(exterior_, sources, modes[m]);
  }
  return amplitudes;
}

Matrix ExteriorSolution::guided_amplitudes() const {
  if (exterior_.has_leads()) {
    Matrix total = traces_;
    const std::vector<Point> points = enclosure_->points();
    for (Index j = 0; j < total.cols(); ++j) {
      total.col(j) += enclosure_->traces_of(
          bare_field(exterior_, incident[j], points, bare_accuracy(problem_->options.tolerance)));
    }
    return amplitudes_of(total);
  }
  // In the stack alone, a mode passes, a source feeds every mode, and a plane wave feeds none.
  Matrix amplitudes = amplitudes_of(traces_);
  const std::vector<GuidedMode> modes = exterior_.all_modes();
  const PointSources sources = sources_in(exterior_.layers().stack(), incident);
  for (Index m = 0; m < amplitudes.rows(); ++m) {
    amplitudes.row(m) += mode_amplitude(exterior_, sources, modes[m]);
    for (Index j = 0; j < amplitudes.cols(); ++j) {
      const auto* fed = std::get_if<GuidedMode>(&incident[j]);
      if (fed != nullptr && fed->number == modes[m].number && fed->from != modes[m].from) {
        amplitudes(m, j) += 1;
      }
    }
  }
  return amplitudes;
}

double ExteriorSolution::unit_of_power(Index field) const {
  const auto* mode = std::get_if<GuidedMode>(&incident[field]);
  return mode != nullptr ? exterior_.mode(*mode).power : 1;
}

std::vector<std::optional<CrossSections>> ExteriorSolution::cross_sections() const {
  const Stack& stack = exterior_.layers().stack();
  std::vector<std::optional<CrossSections>> all(incident.size());
  if (exterior_.has_leads() || exterior_.is_bare() || !stack.is_lossless()) return all;
  const PointSources sources = sources_on(0, traces_);
  const RealVector lost = absorbed();
  for (Index j = 0; j < traces_.cols(); ++j) {
    const auto* wave = std::get_if<PlaneWave>(&incident[j]);
    if (wave == nullptr) continue;
    const Point direction = direction_at(wave->angle_radians);
    const double intensity = intensity_in(stack, stack.layers()[source_layer(stack, direction)]);
    const Complex outflow =
        -traces_(Eigen::seqN(0, sources.points.size(), 2), j).dot(sources.charges.col(j));
    const double scattering = (stack.power_factor() * outflow).imag() / intensity;
    const double absorption = stack.power_factor().real() * lost[j] / intensity;
    all[j] = {scattering, scattering + absorption, absorption};
  }
  return all;
}

std::vector<double> ExteriorSolution::errors_from(const Matrix& deviations) const {
  const Index count = traces_.cols();
  std::vector<double> angles =
      probing_angles(2 * pi * longer_side(enclosure_->ring()) / exterior_.wavelength());
  std::erase_if(angles, [&](double angle) {
    return exterior_.has_leads() || exterior_.obstacle_toward(angle);
  });
  Matrix all(traces_.rows(), deviations.cols() + count);
  all << deviations, traces_;
  const RealMatrix far =
      far_field_in(exterior_.layers().stack(), sources_on(0, all), angles).cwiseAbs();
  const std::vector<GuidedMode> modes = exterior_.all_modes();
  const RealMatrix amplitudes = guided_amplitudes().cwiseAbs();
  const RealMatrix changes = amplitudes_of(deviations).cwiseAbs();
  // A layer of wall may hide the parts from a field. They then scatter nothing but rounding.
  const bool has_wall = std::ranges::any_of(exterior_.layers().stack().layers(), &Layer::is_wall);
  const double noise = has_wall ? budget::tightest * std::sqrt(exterior_.wavelength()) : 0;
  std::vector<double> errors;
  for (Index column = 0; column < deviations.cols(); ++column) {
    const Index j = column % count;
    const IncidentScale scale = problem_->scale_of(incident[j]);
    double& found = errors.emplace_back();
    if (const double largest = angles.empty() ? 0 : far.col(deviations.cols() + j).maxCoeff();
        largest > noise * scale.size) {
      found = std::max(
          found, scale.share * far.col(column).maxCoeff() / largest / budget::far_field_slack);
    }
    for (Index m = 0; m < changes.rows(); ++m) {
      const StackMode& mode = exterior_.mode(modes[m]);
      // An absorbing mode has another size on its way out than where it passes the origin.
      const double leaving = std::exp(-mode.wave.xi.imag() * sign_toward(modes[m].from) *
                                      limit_toward(enclosure_->ring(), modes[m].from));
      const double change = changes(m, column);
      const double unit = std::holds_alternative<GuidedMode>(incident[j])
                              ? unit_of_power(j)
                              : std::max(1.0, mode.power * std::pow(amplitudes(m, j), 2));
      found = std::max({found, change * leaving / scale.size,
                        2 * amplitudes(m, j) * change * mode.power / unit / budget::derived_slack});
    }
  }
  return errors;
}

}  // namespace lipscat::detail
