// The boundary engine: constant parts, by an integral equation of the second kind on their edges.
#include "engines/bare_stack.hpp"
#include "engines/boundary/excitation.hpp"
#include "engines/boundary/far_layers.hpp"
#include "engines/boundary/islands.hpp"
#include "engines/boundary/meshing.hpp"
#include "engines/boundary/periodic.hpp"
#include "engines/boundary/shape_derivatives.hpp"
#include "engines/boundary/size.hpp"
#include "engines/boundary/soft_system.hpp"
#include "engines/boundary/solution.hpp"
#include "engines/boundary/windowing.hpp"
#include "engines/plane_waves.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::boundary {
namespace {

/// Up to this many unknowns, LU is faster than compressing.
constexpr double most_dense_unknowns = 600;

Mesher mesher_for(const Problem& problem, const Interfaces& interfaces,
                  std::span<const Corner> corners, double aim) {
  // In units of the field's own scale. Nearer than this, a point feels most of a corner's error.
  constexpr double clearance = 0.1;
  const double scale = std::min(problem.cell ? problem.cell->period() : problem.size(),
                                1 / std::abs(problem.wavenumber));
  double ease =
      problem.has_outputs_clear_of_outlines(clearance * scale) ? budget::clear_of_outlines : 1;
  // In a grating, what the corners send out stays among them. This many share the error that one
  // may cause around itself, as fitted to periods of 12 to 200 pillars.
  constexpr double sharing_corners = 120;
  const auto sharp = std::count_if(corners.begin(), corners.end(),
                                   [](const Corner& corner) { return corner.sharp; });
  if (problem.cell && sharp > 0) {
    ease = std::min(ease, sharing_corners / static_cast<double>(sharp));
  }
  return {interfaces, corners, aim, ease};
}

std::vector<Point> expected_sources(const Problem& problem, const Interfaces& interfaces) {
  std::vector<Point> sources;
  for (const Incident& field : problem.options.expected) {
    for (const PlacedSource& source : placed_sources(problem, interfaces, field)) {
      sources.push_back(source.position);
    }
  }
  return sources;
}

/// All that is known of a problem before it has a mesh. The offer finds it, and the discretization
/// goes on from there.
struct Survey {
  Survey(const Problem& problem, std::shared_ptr<const Enclosure> around,
         std::optional<EdgeWindow> ending, double mesh_aim)
      : enclosure(std::move(around)),
        window(std::move(ending)),
        has_layers(problem.exterior && !problem.exterior->layers().stack().is_uniform()),
        aim(mesh_aim),
        interfaces(std::make_shared<const Interfaces>(problem, window)),
        corners(find_corners(*interfaces)),
        mesher(mesher_for(problem, *interfaces, corners, aim)),
        islands(problem.options.solver == Method::nested && !problem.exterior
                    ? Islands::find(*interfaces)
                    : std::nullopt) {}
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;
  ~Survey() = default;

  std::vector<Panel> first_panels(const Problem& problem) const {
    return mesher.first_panels(
        expected_sources(problem, *interfaces),
        problem.probing ? std::optional(problem.probing->source_error) : std::nullopt);
  }

  std::optional<Islands> islands_on(std::span<const Panel> panels) const {
    return islands ? islands->on(*interfaces, panels, mesher.order()) : std::nullopt;
  }

  /// For a mesh that is only counted, and for one that is made.
  Size size_for(double panels, double tolerance) const {
    return {*interfaces, panels, mesher.order(), tolerance, islands};
  }
  Size size_for(std::span<const Panel> panels, double tolerance) const {
    return {*interfaces, static_cast<double>(panels.size()), mesher.order(), tolerance,
            islands_on(panels)};
  }

  double entries_share() const {
    if (window || has_layers) return budget::endless_entries;
    return mesher.has_gaps() || interfaces->cell ? budget::gap_entries : budget::boundary_entries;
  }

  std::shared_ptr<const Enclosure> enclosure;  ///< null without layers or leads
  std::optional<EdgeWindow> window;
  bool has_layers;
  double aim;
  std::shared_ptr<const Interfaces> interfaces;
  std::vector<Corner> corners;
  Mesher mesher;
  std::optional<Islands> islands;
};

class BoundaryDiscretization final : public Discretization {
 public:
  BoundaryDiscretization(SharedProblem problem, std::shared_ptr<const Survey> survey)
      : problem_(std::move(problem)),
        survey_(std::move(survey)),
        precision_(survey_->entries_share() * aim() *
                   std::min(1.0, budget::derived_slack * survey_->interfaces->flatness())) {
    require_fit(survey_->size_for(survey_->mesher.panel_count() / 2, aim()), "more than ");
    panels_ = survey_->first_panels(*problem_);
  }

  void describe(Summary& summary) const override {
    const Size size = size_for(panels_);
    summary.solver = method(size);
    summary.unknowns = static_cast<std::size_t>(size.unknowns());
    summary.memory_bytes = static_cast<std::size_t>(size.bytes(summary.solver));
  }

  std::vector<Polyline> cells() const override {
    constexpr int pieces_of_an_arc = 8;
    std::vector<Polyline> lines;
    for (const Panel& panel : panels_) {
      const Arc& arc = survey_->interfaces->edges[panel.edge].arc;
      const int pieces = arc.is_straight() ? 1 : pieces_of_an_arc;
      Polyline& line = lines.emplace_back();
      for (int k = 0; k <= pieces; ++k) {
        line.push_back(survey_->interfaces->frame.to_user(
            arc.at(panel.joints[0].parameter + panel.span * k / pieces)));
      }
    }
    return lines;
  }

  double aim() const override { return problem_->options.tolerance; }

  Disc support() const override {
    Disc disc = {center(problem_->bounds()), 0};
    for (const Node& node : mesh_->nodes()) {
      disc.radius = std::max(
          disc.radius, length(survey_->interfaces->frame.to_user(node.place.high) - disc.center));
    }
    return disc;
  }

  void factor() override {
    const auto count = static_cast<double>(panels_.size());
    require_fit(size_for(panels_), "about ");
    periodic_.reset();
    factorization_.reset();
    system_.reset();
    report("bases", 0);
    const double accuracy = std::max(finest_integrals, precision_);
    const std::optional<Islands> islands = survey_->islands_on(panels_);
    std::optional<ClusterTree> tree;
    if (!islands) {
      tree = cluster_panels(
          PanelMesh(survey_->interfaces, panels_, survey_->mesher.order(), accuracy));
      panels_ = tree->sorted(panels_);
    }
    mesh_ = std::make_unique<PanelMesh>(survey_->interfaces, panels_, survey_->mesher.order(),
                                        accuracy);
    halves_ = std::make_shared<PanelMesh>(
        mesh_->halved(std::max(finest_integrals, budget::boundary_measuring * precision_)));
    // The panels' errors add up like random ones.
    constexpr double usual_panels = 50;
    const double threshold = precision_ * std::sqrt(usual_panels / std::max(usual_panels, count));
    if (!tree) {
      factorization_ = factor_islands(islands.value(), *mesh_, threshold);
      return;
    }
    system_ = std::make_unique<System>(*mesh_, std::move(*tree));
    const Method chosen = method(size_for(panels_));
    factorization_ = survey_->interfaces->is_all_soft()
                         ? factor_soft(chosen, *system_, threshold)
                         : detail::factor(chosen, *system_, threshold);
    factorization_ = with_reflections(std::move(factorization_), *system_, threshold);
    if (problem_->cell) {
      periodic_ = std::make_unique<PeriodicScheme>(problem_, *system_, *factorization_, halves_,
                                                   survey_->corners, threshold);
    }
  }

  Trial measure(std::span<const Incident> fields) override {
    report("estimate", 0);
    std::shared_ptr<const Solution> solution = solve_measured(fields, measurement_);
    const double judged = solution->worst_judged_error();
    has_gained_ = judged < error_ / 2;
    error_ = judged;
    const bool is_cut = measurement_.of_window + measurement_.irreducible > judged / 2;
    return {solution->worst_error(), judged, std::move(solution),
            is_cut ? cause_of_irreducible() : Limit::none};
  }

  Limit refine() override {
    // No step tightens by more than this: an error so large is not yet proportional to its cause.
    constexpr double largest_step = 1e-4;
    // With the integrals at their finest, more panels only add rounding errors. Those are magnified
    // by the flatness and the spread of a, and up to this much by the rest, as on random coated
    // rods.
    constexpr double magnified_rounding = 1e-9;
    if (precision_ <= finest_integrals && !has_gained_ &&
        error_ * survey_->interfaces->flatness() <
            magnified_rounding * survey_->interfaces->spread_of_a()) {
      return Limit::rounding;
    }
    const double share = budget::retry * aim();
    const double precision =
        std::max(finest_integrals,
                 precision_ * std::clamp(share / measurement_.radiated, largest_step, 1.0));
    if (measurement_.irreducible > std::max(aim(), error_ / 2)) return cause_of_irreducible();
    if (measurement_.of_window > budget::window * aim()) return lengthen_window(precision);
    std::vector<Panel> panels =
        panels_.empty() ? panels_ : survey_->mesher.refined(*mesh_, measurement_);
    if (panels.size() == panels_.size() && precision >= precision_) return Limit::rounding;
    const Size size = size_for(panels);
    if (size.bytes(method(size)) > problem_->memory_limit()) return Limit::memory;
    panels_ = std::move(panels);
    precision_ = precision;
    return Limit::none;
  }

  std::function<void()> bookmark() override {
    return [this, survey = survey_, panels = panels_, precision = precision_] {
      survey_ = survey;
      panels_ = panels;
      precision_ = precision;
    };
  }

  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override {
    Measurement unused;
    return solve_measured(fields, unused);
  }

  Matrix vary_shapes(const Solution& forward, const Solution& adjoint,
                     std::span<const Pairing> pairings) const override {
    return shape_derivatives(*problem_, *halves_, survey_->corners, forward, adjoint, pairings);
  }

 private:
  Limit cause_of_irreducible() const { return problem_->cell ? Limit::rounding : Limit::cutoff; }

  Size size_for(std::span<const Panel> panels) const { return survey_->size_for(panels, aim()); }

  /// Starts afresh with a longer window, and with a mesh that aims as much lower as the last
  /// missed.
  Limit lengthen_window(double precision) {
    constexpr std::array tightening = {1e-2, 0.5};
    const auto window = longer_window(*problem_, survey_->window.value(), measurement_.of_window);
    if (!window) return Limit::cutoff;
    const double miss = budget::retry * aim() / (error_ - measurement_.of_window);
    auto survey = std::make_shared<const Survey>(
        *problem_, survey_->enclosure, window,
        std::max(finest_integrals, survey_->aim * std::clamp(miss, tightening[0], tightening[1])));
    std::vector<Panel> panels = survey->first_panels(*problem_);
    const Size size = survey->size_for(panels, aim());
    if (size.bytes(method(size)) > problem_->memory_limit()) return Limit::memory;
    survey_ = std::move(survey);
    panels_ = std::move(panels);
    precision_ = precision;
    return Limit::none;
  }

  Method method(const Size& size) const {
    const Method asked = problem_->options.solver;
    return asked == Method::nested && !survey_->islands && size.unknowns() <= most_dense_unknowns
               ? Method::dense
               : asked;
  }

  void require_fit(const Size& size, const char* how_much) const {
    if (size.bytes(method(size)) <= problem_->memory_limit()) return;
    double index = 1;
    for (const Domain& domain : survey_->interfaces->domains) {
      if (!is_damped(domain.wavenumber())) {
        index = std::max(
            index, std::abs(domain.wavenumber() / survey_->interfaces->domains[0].wavenumber()));
      }
    }
    problem_->refuse_memory(how_much, size.bytes(method(size)), index);
  }

  Matrix solved(const Matrix& incident) const {
    Matrix traces = combined_on_walls(*mesh_, incident);
    Matrix none(0, traces.cols());
    factorization_->solve(traces, none);
    return traces;
  }

  /// Solves for some fields in a uniform background, and measures their errors.
  Matrix solve_bounded(std::span<const Incident> fields, Measurement& found) const {
    Matrix traces = mesh_->to_halves(solved(incident_traces(*problem_, *mesh_, fields)));
    found = measure_error(
        *problem_, *mesh_, *halves_, survey_->corners, fields,
        incident_traces(*problem_, *halves_, fields),
        consequences_in(*factorization_, *halves_, far_field_errors(*problem_, *halves_, fields)),
        traces);
    return traces;
  }

  /// The same with layers or leads. `contours` gets the traces on those.
  Matrix solve_layered(std::span<const Incident> fields, Measurement& found,
                       Matrix& contours) const {
    BareTerms bare(problem_, *halves_, fields);
    Matrix mixing;
    if (std::optional<SpanningColumns> few = bare.spanning(*mesh_)) {
      std::vector<Incident> chosen;
      for (const int j : few->chosen) chosen.push_back(fields[j]);
      bare = BareTerms(problem_, *halves_, chosen);
      mixing = std::move(few->weights);
    }
    Matrix incident = bare.traces(*halves_, Term::value);
    const Matrix coarse = solved(mesh_->from_halves(incident));
    WindowCheck check(
        problem_, survey_->enclosure, *halves_, bare, fields,
        mesh_->to_halves(window_deviation(*problem_, *mesh_, *factorization_, bare, coarse)),
        mixing);
    Matrix traces = mesh_->to_halves(coarse);
    add_reflected(*halves_, traces, incident);
    found =
        measure_error(*problem_, *mesh_, *halves_, survey_->corners, fields, incident,
                      consequences_in(*factorization_, *halves_, std::ref(check), mixing), traces);
    check.add_to(found);
    contours = check.contour_traces();
    return traces;
  }

  /// Without a period. The caller sets the solution's errors.
  std::unique_ptr<Solution> solve_open(std::span<const Incident> fields,
                                       Measurement& measurement) const {
    // Wide enough to share the kernels' cost, and narrow enough to bound the memory.
    constexpr Index least_batch = 64;
    constexpr Index most_values = 1'000'000;
    const Index count = std::ssize(fields);
    Matrix unknowns(2 * std::ssize(halves_->nodes()), count);
    const Index batch =
        std::max(least_batch, survey_->enclosure ? most_values / (unknowns.rows() + 1) : 0);
    Matrix contours;
    for (Index first = 0; first < count; first += batch) {
      report("solve", static_cast<double>(first) / static_cast<double>(count));
      const auto some = fields.subspan(first, std::min(batch, count - first));
      Measurement found;
      Matrix own;
      unknowns.middleCols(first, std::ssize(some)) =
          survey_->enclosure ? solve_layered(some, found, own) : solve_bounded(some, found);
      contours.conservativeResize(own.rows(), count);
      contours.middleCols(first, own.cols()) = own;
      measurement.append(found);
    }
    const std::vector all(fields.begin(), fields.end());
    auto near = std::make_unique<BoundarySolution>(
        problem_, halves_, std::move(unknowns), all,
        survey_->enclosure ? std::optional(BareTerms(problem_, *halves_, fields)) : std::nullopt);
    if (!survey_->enclosure || problem_->probing) return near;
    near->errors = measurement.errors;
    return std::make_unique<ExteriorSolution>(problem_, survey_->enclosure, std::move(near),
                                              std::move(contours), all);
  }

  /// Every field's error is measured.
  std::unique_ptr<Solution> solve_measured(std::span<const Incident> fields,
                                           Measurement& measurement) const {
    measurement = {};
    std::unique_ptr<Solution> solution =
        periodic_ ? periodic_->solve(fields, measurement) : solve_open(fields, measurement);
    solution->incident.assign(fields.begin(), fields.end());
    solution->accuracy = budget::cheap_evaluation * aim();
    for (std::size_t j = 0; j < fields.size(); ++j) {
      measurement.add(j, budget::evaluation * solution->accuracy);
    }
    solution->errors = measurement.errors;
    solution->errors_at_outputs = measurement.at_outputs;
    return solution;
  }

  SharedProblem problem_;
  std::shared_ptr<const Survey> survey_;
  double precision_;  ///< of the integrals, and of compression
  std::vector<Panel> panels_;
  std::unique_ptr<PanelMesh> mesh_;
  std::shared_ptr<const PanelMesh> halves_;
  std::unique_ptr<System> system_;
  std::unique_ptr<Factorization> factorization_;
  std::unique_ptr<PeriodicScheme> periodic_;  ///< null without a period
  Measurement measurement_;
  double error_ = HUGE_VAL;  ///< of the last trial
  bool has_gained_ = true;   ///< whether that halved the one before
};

}  // namespace

Offer offer(const SharedProblem& problem) {
  if (const auto part = first_varying_part(problem->medium)) {
    throw Refusal("needs every part to be constant", part);
  }
  const double aim = problem->options.tolerance;
  const bool has_windows = problem->exterior && !problem->cell;
  if (has_windows && problem->exterior->is_bare()) return offer_for_bare_stack(problem);
  const auto enclosure = has_windows ? enclosure_for(*problem, *problem->exterior) : nullptr;
  const auto survey = std::make_shared<const Survey>(
      *problem, enclosure,
      enclosure ? std::optional(first_window(*problem, *enclosure)) : std::nullopt, aim);
  const auto& interfaces = survey->interfaces;
  const Mesher& mesher = survey->mesher;
  // A source on an edge needs many panels of its own. Only making the mesh shows how many, and that
  // is quick while the mesh is small enough for them to matter.
  constexpr double few_panels = 2000;
  const bool counts_them =
      mesher.panel_count() < few_panels && !expected_sources(*problem, *interfaces).empty();
  const double panels = counts_them ? static_cast<double>(survey->first_panels(*problem).size())
                                    : mesher.panel_count();
  const Size size = survey->size_for(panels, aim);
  return {size.seconds(expected_solves(*problem, problem->size() / 2)),
          size.bytes(problem->options.solver),
          [=] { return std::make_unique<BoundaryDiscretization>(problem, survey); }};
}

}  // namespace lipscat::detail::boundary
