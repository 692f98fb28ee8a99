#include "engines/elements/distant.hpp"

#include "engines/exterior_solution.hpp"
#include "medium/sommerfeld.hpp"
#include "numerics/budget.hpp"
#include "radiation/far_field.hpp"
#include "radiation/point_sum.hpp"

namespace lipscat::detail::elements {
namespace {

using Figures = Eigen::ArrayXd;

Figures peaks_of(const View& values) {
  if (values.rows() == 0) return Figures::Zero(values.cols());
  return values.cwiseAbs2().colwise().maxCoeff().cwiseSqrt().transpose();
}

/// Whether every tile is as the layers or the background alone would have it.
bool is_bare(const Painting& painting) {
  for (int j = 0; j < painting.strips(1); ++j) {
    for (int i = 0; i < painting.strips(0); ++i) {
      Fill own = painting(i, j);
      own.region = painting.bare(j).region;
      if (own != painting.bare(j)) return false;
    }
  }
  return true;
}

Figures of_far_fields(const Survey& survey, const std::vector<Incident>& fields,
                      const Matrix& traces, const Matrix& deviations) {
  const Problem& problem = survey.problem();
  if (problem.exterior) {
    const std::vector<double> found =
        ExteriorSolution(survey.shared_problem(), survey.enclosure(), nullptr, traces, fields)
            .errors_from(deviations);
    return Figures::Map(found.data(), std::ssize(found));
  }
  Figures found = Figures::Zero(traces.cols());
  if (problem.wavenumber.imag() != 0) return found;
  const Rectangle& core = survey.exterior().core();
  const double wavenumber = problem.wavenumber.real();
  Matrix both(traces.rows(), 2 * found.size());
  both << traces, deviations;
  const Figures peaks =
      peaks_of(fourier_of(survey.enclosure()->contours()[0].sources_for(both), wavenumber,
                          probing_angles(wavenumber * longer_side(core)), center(core)));
  for (Index k = 0; k < found.size(); ++k) {
    if (peaks[k] == 0) continue;
    found[k] = problem.scale_of(fields[k]).share * peaks[found.size() + k] / peaks[k] /
               budget::far_field_slack;
  }
  return found;
}

/// The absolute change around those of the problem's points that lie beyond the zone. Each is
/// joined by others nearby, since it may lie on a node of the change.
Figures of_points(const Survey& survey, const Matrix& deviations, const Figures& on_ring) {
  constexpr std::size_t most_points = 48;
  const Problem& problem = survey.problem();
  const Rectangle& zone = survey.zone();
  const double step = survey.enclosure()->gap();
  std::vector<Point> points;
  for (const Point point : problem.options.points) {
    if (holds(zone, point)) continue;
    if (points.size() >= most_points) return on_ring;
    // What is far away has passed the zone's edge, and is cheaper to find there.
    const Rectangle reach = inflated(zone, longer_side(zone));
    const Point own = {std::clamp(point.x, reach.lower.x, reach.upper.x),
                       std::clamp(point.y, reach.lower.y, reach.upper.y)};
    const Point aside = step / 2 * direction_at(1);
    points.insert(points.end(), {own, own + aside, own + Point{aside.y, -aside.x}});
  }
  if (points.empty()) return Figures::Zero(on_ring.size());
  const PointSources sources = survey.enclosure()->contours()[0].sources_for(deviations);
  Sampled field;
  if (problem.exterior) {
    const Waveguide& layers = problem.exterior->layers();
    field = field_in_stack(layers, sources, layers.stack().places(points), budget::direct_sum);
  } else {
    std::ranges::move(field_of_sources(sources, problem.wavenumber, budget::direct_sum, points,
                                       std::array{Component::value, Component::dx, Component::dy}),
                      field.begin());
  }
  return peaks_of(field[0]).max(peaks_of(field[1]).max(peaks_of(field[2])) /
                                (budget::derived_slack * survey.fastest()));
}

Figures of_absorption(const NearSolution& coarse, const NearSolution& fine) {
  // Gain and loss may cancel, down to what rounding leaves of the power that falls on the medium.
  constexpr double rounding = 1e-15;
  const Problem& problem = fine.solved().survey().problem();
  const auto is_reported = [&](const Incident& field) {
    return problem.reports_absorption_of(field);
  };
  Figures found = Figures::Zero(fine.solved().count());
  if (std::ranges::none_of(fine.incident, is_reported)) return found;
  const RealVector absorbed = fine.absorbed();
  if (absorbed.isZero(0)) return found;
  const RealVector change = absorbed - coarse.absorbed();
  for (Index k = 0; k < found.size(); ++k) {
    if (!is_reported(fine.incident[k])) continue;
    const IncidentScale scale = problem.scale_of(fine.incident[k]);
    const double least = rounding / problem.options.tolerance * std::abs(problem.wavenumber) *
                         problem.size() * scale.size * scale.size;
    found[k] =
        scale.share * std::abs(change[k]) / (std::abs(absorbed[k]) + least) / budget::derived_slack;
  }
  return found;
}

}  // namespace

DistantDifferences distant_differences(const NearSolution& coarse, const NearSolution& fine,
                                       const Matrix& traces) {
  const Survey& survey = fine.solved().survey();
  const Enclosure& enclosure = *survey.enclosure();
  // The known fields cancel in the difference.
  const std::vector<Point> points = enclosure.points();
  const Matrix deviations = enclosure.traces_of(fine.solved().at(points)) -
                            enclosure.traces_of(coarse.solved().at(points));
  const Figures on_ring = peaks_of(deviations(Eigen::seqN(0, points.size(), 2), every))
                              .max(peaks_of(deviations(Eigen::seqN(1, points.size(), 2), every)) /
                                   (budget::derived_slack * survey.fastest()));
  // The far field of leads is a sum over the field on the ring, and no points lie beyond their
  // zone.
  const Figures absolute =
      survey.exterior().has_leads()       ? Figures(on_ring / budget::far_field_slack)
      : survey.problem().judges_outputs() ? of_points(survey, deviations, on_ring)
                                          : on_ring;
  const std::vector<double> each = survey.problem().sizes_of(fine.incident);
  const Figures sizes = Figures::Map(each.data(), std::ssize(each));
  // If nothing scatters, a held source leaves a far field that is all error, and has no size of its
  // own.
  const Figures far = is_bare(survey.painting())
                          ? Figures(on_ring / sizes)
                          : of_far_fields(survey, fine.incident, traces, deviations);
  const Figures of_outputs = (absolute / sizes).max(far).max(of_absorption(coarse, fine));
  const Figures anywhere = of_outputs.max(on_ring / sizes);
  return {{of_outputs.begin(), of_outputs.end()}, {anywhere.begin(), anywhere.end()}};
}

}  // namespace lipscat::detail::elements
