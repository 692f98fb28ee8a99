// The constants of time and memory were fitted to the problems of `lipscat-bench engines`.
#include "engines/grid/layout.hpp"

#include "engines/grid/level.hpp"
#include "engines/grid/precedents.hpp"
#include "engines/plane_waves.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::grid {
namespace {

/// Each radian by which the medium delays a ray adds a few eigenvalues to find, and so this many
/// iterations for each digit.
constexpr double iterations_per_radian = 1.5;

double product_seconds(const Grid& grid) {
  return 7e-9 * static_cast<double>(grid.size()) * std::log2(grid.size());
}

/// How much finer the fine grid is than the coarse one. A map converges only at third order.
double refinement(const Profile& profile) { return profile.has_edges() ? 1.45 : 1.19; }

Grid finer_than(const Grid& coarse, const Profile& profile) {
  Grid fine;
  for (const int axis : {0, 1}) {
    const Axis& own = coarse.axes[axis];
    const Index count = fast_length(refinement(profile) * static_cast<double>(own.count));
    fine.axes[axis] = {
        own.first, own.step * static_cast<double>(own.count) / static_cast<double>(count), count};
  }
  return fine;
}

}  // namespace

double predicted_step(const Problem& problem, const Profile& profile) {
  double step = profile.first_step;
  for (const Incident& field : problem.options.expected) {
    double strength = 0;
    for (const auto& [weight, source] : point_sources(field)) {
      // A formula may have no value at the source itself.
      const Point beside = source.position + 1e-7 * problem.size() * Point{0.6, 0.8};
      strength += std::norm(profile.wavenumber) *
                  std::abs(weight * problem.medium.contrast({&beside, 1})[0]);
    }
    if (strength == 0) continue;
    const double allowed =
        budget::radiated * problem.options.tolerance * problem.scale_of(field).size;
    step =
        std::min(step, refinement(profile) * std::sqrt(allowed / (Level::source_error * strength)));
  }
  return step;
}

Layout::Layout(const Problem& problem, const Profile& profile, double wanted_step)
    : step(wanted_step), problem_(&problem), profile_(&profile) {
  // Counts beyond this would overflow, and never fit in memory.
  constexpr double most_cells = 1e8;
  const Rectangle box = profile.box(step);
  solves_ = std::max(1.0, expected_solves(problem, profile.frame.size * longer_side(box) / 2));
  coarse = Grid::over(box, std::max(step, longer_side(box) / most_cells));
  fine = finer_than(coarse, profile);
  waves =
      Preconditioner::grid_for(coarse, std::abs(profile.wavenumber), profile.largest_wavenumber);
}

Layout Layout::promoted() const {
  Layout next = *this;
  next.step = fine.step();
  next.coarse = fine;
  next.fine = finer_than(fine, *profile_);
  next.waves =
      Preconditioner::grid_for(fine, std::abs(profile_->wavenumber), profile_->largest_wavenumber);
  return next;
}

Index Layout::batch() const {
  constexpr double most_values = 1.5e6;
  // This many share the preconditioner's traffic, and more would drive their vectors from the
  // cache.
  constexpr double most_fields = 4;
  return static_cast<Index>(
      std::clamp(most_values / static_cast<double>(fine.size()), 1.0, most_fields));
}

double Layout::affordable_iterations() const {
  // A plain iteration costs this many products, since it has many vectors to orthogonalise against.
  constexpr double plain_cost = 1.5;
  return (usual_iterations * (product_seconds(coarse) + respond_seconds()) +
          factor_seconds() / solves_) /
         (plain_cost * product_seconds(coarse));
}

double Layout::plain_iterations() const {
  return digits() * iterations_per_radian * (1 + profile_->phase_shift);
}

bool Layout::refactors(double drift) const {
  const double extra_iterations = digits() * iterations_per_radian * drift;
  return extra_iterations * solves_ * (product_seconds(coarse) + respond_seconds()) >
         factor_seconds();
}

double Layout::seconds() const {
  const double iterations = std::min(plain_iterations(), affordable_iterations());
  return 6e-7 * static_cast<double>(fine.size()) +
         solves_ *
             (iterations * product_seconds(coarse) + (3 + iterations / 4) * product_seconds(fine));
}

double Layout::bytes(bool preconditioned) const {
  const double factors =
      0.55 * preconditioner_cost(Dissection::entries);  // most are in single precision
  const double vectors =
      preconditioned ? 14 : std::min<double>(krylov_vectors, plain_iterations()) / 2 + 10;
  const double held = std::min(static_cast<double>(batch()), solves_);
  // A solution is two arrays. A varying map keeps all of them, with their coarse starts, and twice
  // over during an update. Otherwise the caller decides how many are held.
  const double solutions = problem_->varying_map ? 5 * solves_ : 2 * std::min(solves_, 16.0);
  return fixed_bytes +
         sizeof(Complex) * ((preconditioned ? factors : 0) +
                            static_cast<double>(fine.size()) * (4 + held * vectors + solutions));
}

double Layout::precedent_bytes(Index fields, bool preconditioned) const {
  constexpr Index fewest_batches = 3;
  // The rest is left for the solutions, which the caller may hold in any number.
  constexpr double share_of_memory = 0.25;
  const double phase =
      profile_->wavenumber.real() * longer_side({fine.node(0), fine.node(fine.size() - 1)});
  const auto own = static_cast<double>(sizeof(Complex) * Precedents::capacity(phase, fields) *
                                       (coarse.size() + fine.size()));
  const double limit = problem_->memory_limit();
  const bool fits = own < std::min(share_of_memory * limit, limit - bytes(preconditioned));
  return fits && fields >= fewest_batches * batch() ? own : 0;
}

double Layout::peak_bytes(bool preconditioned) const {
  const auto fields = problem_->only_expected() ? static_cast<Index>(solves_) : 0;
  return bytes(preconditioned) + precedent_bytes(fields, preconditioned);
}

double Layout::respond_seconds() const {
  return preconditioner_cost(Dissection::entries) * (solves_ > 2 ? 1.5e-9 : 4e-9);
}

double Layout::factor_seconds() const {
  return preconditioner_cost(Dissection::flops) / 25e9 +
         1.5e-8 * preconditioner_cost(Dissection::entries) + 5e-3;
}

double Layout::preconditioner_cost(double (*cost)(double, double)) const {
  return cost(static_cast<double>(waves.axes[0].count), static_cast<double>(waves.axes[1].count));
}

}  // namespace lipscat::detail::grid
