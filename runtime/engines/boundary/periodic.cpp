#include "engines/boundary/periodic.hpp"

#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The rule that measures has this many digits more than the one that solves.
constexpr int measuring_digits = 2;

/// Replaces the amplitudes of the active terms by those of all terms. Returns the readings.
std::vector<Vector> complete(const PanelMesh& mesh, CellFields& fields, double of_arriving) {
  std::vector<Vector> readings(fields.terms.size());
  parallel_for(fields.unknowns.cols(), [&](Index j) {
    readings[j] = fields.terms[j].readings(mesh, fields.unknowns.col(j));
    if (!fields.sources.empty()) readings[j] += fields.sources[j].readings(fields.terms[j]);
    fields.amplitudes[j] =
        fields.terms[j].completed(fields.amplitudes[j], of_arriving, readings[j]);
  });
  return readings;
}

/// For each field, how far its outputs beyond the cell and its powers are from another's.
std::vector<double> distances(const PanelMesh& mesh, const CellFields& one,
                              const CellFields& other) {
  const RealVector absorbed = (one.absorbed(mesh) - other.absorbed(mesh)).cwiseAbs();
  std::vector<double> all(one.terms.size());
  parallel_for(absorbed.size(), [&](Index j) {
    const RayleighSeries own = one.terms[j].series(one.amplitudes[j]);
    all[j] = own.distance_to(other.terms[j].series(other.amplitudes[j])) +
             absorbed[j] / budget::derived_slack;
  });
  return all;
}

}  // namespace

PeriodicScheme::PeriodicScheme(SharedProblem problem, const System& system,
                               const Factorization& cell, std::shared_ptr<const PanelMesh> halves,
                               std::span<const Corner> corners, double threshold)
    : problem_(std::move(problem)),
      mesh_(system.mesh()),
      corners_(corners),
      reach_(cheapest_reach(mesh_)),
      images_(mesh_, reach_, mesh_.accuracy(), 0),
      halves_(std::make_shared<PeriodicMesh>(std::move(halves), reach_, mesh_.accuracy(),
                                             measuring_digits)),
      solver_(system, cell, images_, threshold) {}

FaceTerms PeriodicScheme::terms_for(const Incident& field, bool perturbed) const {
  const double accuracy = budget::orders * mesh_.accuracy();
  return {images_, orders_for(*problem_, field, accuracy, perturbed), mesh_.accuracy()};
}

CellFields PeriodicScheme::solved(std::vector<FaceTerms> terms,
                                  std::span<const AngleFactors> factors,
                                  std::vector<RepeatedSources> sources) const {
  CellFields fields = {Matrix(2 * std::ssize(mesh_.nodes()), std::ssize(terms)), std::move(terms),
                       std::vector<Vector>(factors.size()), std::move(sources)};
  parallel_for(fields.unknowns.cols(), [&](Index j) {
    const FaceTerms& own = fields.terms[j];
    Matrix traces = own.sheets(mesh_, {own.arriving()});
    Vector readings = Vector::Zero(own.arriving());
    if (!fields.sources.empty()) {
      traces += fields.sources[j].traces(mesh_);
      readings = fields.sources[j].readings(own);
    }
    fields.unknowns.col(j) = combined_on_walls(mesh_, traces);
    fields.amplitudes[j] = own.residual(Vector::Unit(own.arriving() + 1, own.arriving()), readings);
  });
  solver_.solve(factors, fields.unknowns, fields.amplitudes);
  return fields;
}

Measurement PeriodicScheme::measure(std::span<const Incident> fields,
                                    std::span<const AngleFactors> factors,
                                    CellFields& solutions) const {
  const PanelMesh& halves = *halves_->mesh;
  const std::vector<Vector> of_active = solutions.amplitudes;
  solutions.unknowns = mesh_.to_halves(solutions.unknowns);
  const std::vector<Vector> readings = complete(halves, solutions, 1);
  CellFields errors = {{}, solutions.terms, {}};
  for (std::size_t j = 0; j < fields.size(); ++j) {
    errors.amplitudes.push_back(solutions.terms[j].residual(solutions.amplitudes[j], readings[j]));
  }
  CellFields corrected = {{}, solutions.terms, of_active, solutions.sources};
  const auto far_errors = [&](const Matrix& unknowns, const Matrix& of_unknowns) {
    corrected.unknowns = unknowns;
    errors.unknowns = of_unknowns;
    for (std::size_t j = 0; j < fields.size(); ++j) corrected.amplitudes[j] += errors.amplitudes[j];
    complete(halves, corrected, 1);
    complete(halves, errors, 0);
    if (problem_->probing) return std::vector<double>(fields.size());
    CellFields moved = corrected;
    moved.unknowns += errors.unknowns;
    for (std::size_t j = 0; j < fields.size(); ++j) moved.amplitudes[j] += errors.amplitudes[j];
    std::vector<double> far = distances(halves, corrected, moved);
    for (std::size_t j = 0; j < fields.size(); ++j) {
      far[j] += corrected.terms[j].series(corrected.amplitudes[j]).tail();
    }
    return far;
  };
  const Consequences consequences = {
      [&](Matrix& residual) { solver_.solve(factors, residual, errors.amplitudes); }, far_errors,
      [&](const Matrix& /*of_unknowns*/, std::span<const Point> points, bool gradient,
          double accuracy) { return errors.field(halves_->images, points, gradient, accuracy); }};
  Measurement found =
      measure_error(*problem_, mesh_, halves, corners_, fields,
                    solutions.further_traces(halves_->images), consequences, solutions.unknowns);
  solutions = std::move(corrected);
  return found;
}

double PeriodicScheme::rounding_error(const Incident& field, CellFields solution) const {
  // For the layers' own wavenumbers, whose rounding has the same effect.
  constexpr double margin = 2;
  std::vector<FaceTerms> terms = {terms_for(field, true)};
  const std::vector<AngleFactors> factors = solver_.factor(terms);
  CellFields other = solved(std::move(terms), factors);
  complete(mesh_, solution, 1);
  complete(mesh_, other, 1);
  double largest = distances(mesh_, solution, other)[0];
  for (Index n = 0; n < other.unknowns.rows(); n += 2) {
    largest = std::max(largest, std::abs(other.unknowns(n, 0) - solution.unknowns(n, 0)));
  }
  return margin * largest;
}

std::unique_ptr<Solution> PeriodicScheme::solve_probes(std::span<const Incident> fields,
                                                       Measurement& measurement) const {
  const std::vector<FaceTerms> terms(fields.size(), terms_for(fields[0]));
  const std::vector<AngleFactors> factors(fields.size(),
                                          solver_.factor(std::span(terms).first(1))[0]);
  const auto sources_on = [&](const Images& images) {
    std::vector<RepeatedSources> all;
    for (const Incident& field : fields) {
      all.emplace_back(*problem_, images, field, terms[0].alpha());
    }
    return all;
  };
  CellFields all = solved(terms, factors, sources_on(images_));
  all.sources = sources_on(halves_->images);
  measurement = measure(fields, factors, all);
  return std::make_unique<PeriodicSolution>(problem_, halves_, std::move(all));
}

std::unique_ptr<Solution> PeriodicScheme::solve(std::span<const Incident> fields,
                                                Measurement& measurement) const {
  if (problem_->probing) return solve_probes(fields, measurement);
  // A batch is wide enough to share the kernels' cost, and bounds the memory of its factors.
  constexpr std::size_t widest_batch = 96;
  constexpr double most_bytes = 2e8;
  const double tolerance = problem_->options.tolerance;
  CellFields all = {Matrix(2 * std::ssize(halves_->mesh->nodes()), std::ssize(fields)), {}, {}};
  while (all.terms.size() < fields.size()) {
    const std::size_t first = all.terms.size();
    report("solve", static_cast<double>(first) / static_cast<double>(fields.size()));
    std::vector<FaceTerms> terms;
    for (double bytes = 0;
         bytes < most_bytes && terms.size() < std::min(widest_batch, fields.size() - first);) {
      bytes += solver_.bytes_for(terms.emplace_back(terms_for(fields[first + terms.size()])));
    }
    const auto some = fields.subspan(first, terms.size());
    const std::vector<AngleFactors> factors = solver_.factor(terms);
    CellFields own = solved(std::move(terms), factors);
    std::vector<double> of_rounding;
    for (int j = 0; j < std::ssize(some); ++j) {
      const bool may_matter = own.terms[j].orders().sensitivity() > budget::entries * tolerance;
      of_rounding.push_back(bare_error(*problem_->exterior, some[j], tolerance) +
                            (may_matter ? rounding_error(some[j], own.picked({j})) : 0));
    }
    Measurement found = measure(some, factors, own);
    for (std::size_t j = 0; j < some.size(); ++j) {
      found.add(j, of_rounding[j]);
      found.irreducible = std::max(found.irreducible, of_rounding[j]);
    }
    measurement.append(found);
    all.unknowns.middleCols(static_cast<Index>(first), own.unknowns.cols()) = own.unknowns;
    all.terms.insert(all.terms.end(), own.terms.begin(), own.terms.end());
    all.amplitudes.insert(all.amplitudes.end(), own.amplitudes.begin(), own.amplitudes.end());
  }
  return std::make_unique<PeriodicSolution>(problem_, halves_, std::move(all));
}

}  // namespace lipscat::detail::boundary
