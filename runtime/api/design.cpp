#include "api/design.hpp"

#include <algorithm>

#include "api/options.hpp"
#include "medium/poles.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

// The first design's budgets, as multiples of the tolerance. They are set so that most problems
// pass at the first attempt, since a second costs more than some caution does.
constexpr double local_share = 0.2;
constexpr double radiated_share = 0.3;
constexpr double dropped_share = 0.2;
constexpr double compression_share = 0.1;

/// With no more expected fields than this, on all but small meshes, compression is coarser by a
/// factor, up to a limit.
constexpr std::size_t few_fields = 4;
constexpr std::size_t least_leaves_to_polish = 100;
constexpr double polished_gain = 300;
constexpr double polished_compression = 1e-4;

/// After a miss, each part of the error is aimed at this multiple of the tolerance.
constexpr double retry_share = 0.2;

/// The order on a uniform tree, unless the user gives one.
constexpr int default_order = 16;

/// The range of the medium's size in units of 1/κ.
constexpr double least_phase = 1e-30;
constexpr double most_phase = 1e7;

std::vector<Candidate> candidates(const Options& options) {
  std::vector<Candidate> found;
  for (const tables::Table* table : tables::compiled()) {
    if (table->family == name(options.nodes) &&
        table->order == options.order.value_or(table->order)) {
      found.push_back(
          {table->order, table->max_kappa_l, leaves_beyond(memory_limit(options), table->order)});
    }
  }
  std::sort(found.begin(), found.end(),
            [](const Candidate& a, const Candidate& b) { return a.order > b.order; });
  while (options.level && found.size() > 1 && found[0].order > default_order) {
    found.erase(found.begin());
  }
  return found;
}

void require_no_poles(const Medium& medium) {
  for (const Medium::Part& part : medium.parts()) {
    if (!std::holds_alternative<BatchFunction>(part.contrast.form())) continue;
    const Rectangle limits = bounds(part.region);
    const Window window(medium, center(limits), longer_side(limits));
    const auto pole = find_pole(
        limits, [&](std::span<const Point> points) { return window.at_user_points(points); });
    require(!pole, "contrast grows without bound near ", pole.value_or(Point{}),
            "; it must be finite, so cap it");
  }
}

double two_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::round(value / unit) * unit;
}

std::string size_text(double bytes) {
  const double unit = bytes < 1e9 ? 1e6 : 1e9;
  return text(std::round(10 * bytes / unit) / 10, bytes < 1e9 ? " MB" : " GB");
}

}  // namespace

Design::Design(const Medium& medium, double wavenumber, const Options& options)
    : options_(options), request_{medium, wavenumber, options.nodes, {}, {}} {
  validate_wavenumber(wavenumber);
  validate(options);
  require_workspace(available_threads());
  report("mesh", 0);
  const Rectangle limits = medium.bounds();
  const double phase = wavenumber * longer_side(limits);
  require(phase >= least_phase && phase <= most_phase, "wavenumber times the medium's size is ",
          phase, "; it must be from ", least_phase, " to ", most_phase,
          " (are both in the same unit of length?)");
  require_no_poles(medium);
  request_.candidates = candidates(options);
  const Candidate first = request_.candidates[0];
  const double bytes_per_leaf = memory_limit(options) / first.max_leaves;
  aim_at(options.tolerance);
  for (const Incident& incident : options.expected) {
    if (!std::holds_alternative<PlaneWave>(incident)) {
      request_.demands.push_back({&incident, incident_size(incident, wavenumber, medium)});
    }
  }

  if (options.level) {
    require(std::ldexp(phase, -*options.level) <= first.max_kappa_l, "level is ", *options.level,
            ", whose leaves are too large for the tables; it must be at least ",
            std::ceil(std::log2(phase / first.max_kappa_l)));
    const double leaves = std::ldexp(1.0, 2 * *options.level);
    if (leaves > first.max_leaves) refuse("more than ", leaves * bytes_per_leaf);
    mesh_ = uniform_mesh(request_, *options.level, options.tolerance);
    return;
  }
  // Where there are interfaces, fewer digits cost far less, and are better than none.
  for (;; aim_at(10 * aim_)) {
    MeshResult result = adaptive_mesh(request_, budget_);
    index_ = result.index;
    const bool may_loosen = result.has_interfaces && 10 * aim_ <= loosest_tolerance;
    if (!result.mesh && !may_loosen) refuse("more than ", result.leaves_needed * bytes_per_leaf);
    if (!result.mesh) continue;
    mesh_ = std::move(*result.mesh);
    if (!may_loosen || memory() <= memory_limit(options)) return;
  }
}

void Design::aim_at(double tolerance) {
  aim_ = tolerance;
  compression_ = compression_share * tolerance;
  budget_ = {local_share * tolerance, radiated_share * tolerance, dropped_share * tolerance, {}};
}

bool Design::polishes_on(const Mesh& mesh) const {
  return options_.solver != Method::dense && !options_.expected.empty() &&
         options_.expected.size() <= few_fields && mesh.leaves.size() >= least_leaves_to_polish;
}

double Design::threshold_for(const Mesh& mesh, double compression) const {
  if (polishes_on(mesh)) {
    compression *=
        std::clamp(polished_compression / (compression_share * aim_), 1.0, polished_gain);
  }
  // The leaves' errors add up like random ones.
  constexpr double usual_leaves = 400;
  return compression *
         std::sqrt(usual_leaves / std::max(usual_leaves, static_cast<double>(mesh.leaves.size())));
}

double Design::memory() const {
  return predict_memory(options_.solver, mesh_, request_.wavenumber, threshold());
}

void Design::require_fit() const {
  if (memory() > memory_limit(options_)) refuse("about ", memory());
}

void Design::refuse(const char* how_much, double bytes) const {
  constexpr double unusual_index = 5;
  throw MemoryLimit(
      text("the problem needs ", how_much, size_text(std::max(bytes, memory_limit(options_))),
           " of memory, and max_memory is ", size_text(memory_limit(options_)), "; raise that, ",
           options_.solver == Method::nested ? "" : "use the nested solver, ",
           options_.level ? "lower the level, " : "",
           "loosen the tolerance, or check the units: the medium is ",
           two_digits(request_.wavenumber * longer_side(request_.medium.bounds()) / (2 * pi)),
           " wavelengths across",
           index_ > unusual_index ? text(", and its index reaches ", two_digits(index_)) : ""));
}

bool Design::tighten(const Mesh& measured_mesh, const Measurement& measurement,
                     double solver_error) {
  // No single step tightens by more than this: an error so large is not yet proportional to its
  // cause.
  constexpr double largest_step = 1e-4;
  constexpr double finest_compression = 1e-14;  // rounding errors take over
  const double goal = retry_share * aim_;
  const auto step = [&](double error) { return std::clamp(goal / error, largest_step, 1.0); };
  const double compression = std::max(finest_compression, compression_ * step(solver_error));
  Budget budget = budget_;
  Mesh mesh = mesh_;
  // While compression hides the mesh's own error, leave the mesh alone.
  const bool remesh = !options_.level && measurement.error > 2 * solver_error;
  if (remesh) {
    const double local = *std::max_element(measurement.local.begin(), measurement.local.end());
    // The mesh may be well within its budget, so tighten from what it predicts, within reason.
    const auto in_force = [](double predicted, double allowed) {
      return std::max(predicted, allowed / 4);
    };
    if (local > goal) {
      budget.local = std::min(budget.local, in_force(mesh.local_error, budget.local) * step(local));
    }
    if (measurement.radiated > goal) {
      budget.radiated = in_force(mesh.radiated_error, budget.radiated) * step(measurement.radiated);
      budget.dropped *= step(measurement.radiated);
    }
    // The worst leaves are split whatever is predicted, also if the next root square is another.
    constexpr double among_the_worst = 0.1;
    constexpr double smaller = 0.9;
    for (std::size_t i = 0; i < measurement.local.size(); ++i) {
      if (measurement.local[i] < std::max(accepted_share * aim_, among_the_worst * local)) continue;
      const Box& box = measured_mesh.leaves[i].box;
      budget.smaller_than.emplace_back(mesh.frame.to_user(box.center()),
                                       smaller * mesh.frame.size * box.size());
    }
    MeshResult result = adaptive_mesh(request_, budget);
    if (!result.mesh) return false;
    mesh = std::move(*result.mesh);
  }
  if ((!remesh && compression == compression_) ||
      predict_memory(options_.solver, mesh, request_.wavenumber, threshold_for(mesh, compression)) >
          memory_limit(options_)) {
    return false;
  }
  compression_ = compression;
  budget_ = std::move(budget);
  mesh_ = std::move(mesh);
  return true;
}

}  // namespace lipscat::detail
