#include "engines/grid/level.hpp"

#include <map>

#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::grid {
namespace {

/// An error in the kernel acts as one in the contrast, and so shifts the phase along a whole ray.
double kernel_accuracy(const Problem& problem, const Profile& profile) {
  constexpr double rounding = 1e-15;
  return std::max(rounding,
                  budget::entries * problem.options.tolerance / (1 + profile.phase_shift));
}

}  // namespace

Index Level::reach_for(double tolerance) {
  return static_cast<Index>(-2 / pi * std::log(budget::summation * tolerance)) + 2;
}

Level::Level(const Problem& problem, const Profile& profile, const Grid& grid, const Level* earlier)
    : problem_(problem),
      profile_(profile),
      grid_(grid),
      reach_(reach_for(problem.options.tolerance)),
      strength_(profile.strength_on(grid)) {
  // The share of a kernel's error leaves room for this much more.
  constexpr double leeway = 4;
  const double accuracy = kernel_accuracy(problem, profile);
  kernels_ = earlier != nullptr && earlier->potential().accuracy() <= leeway * accuracy
                 ? earlier->kernels_
                 : std::make_shared<Kernels>(grid, profile.wavenumber, accuracy);
}

const Convolution& Level::wide_potential() const {
  const std::scoped_lock lock(kernels_->mutex);
  if (!kernels_->wide) {
    kernels_->wide.emplace(grid_, margin(), profile_.wavenumber, potential().accuracy());
  }
  return *kernels_->wide;
}

Matrix Level::radiated(const View& fields) const {
  return potential().apply(strength_.asDiagonal() * fields);
}

Matrix Level::system(const View& fields) const { return fields - radiated(fields); }

// A plane wave is a product of one along x and one along y. The second is cos ± i sin of a real
// phase, and four angles of an even set share those two.
Matrix Level::fourier(const Matrix& fields, std::span<const double> angles, Point origin) const {
  constexpr std::size_t sines_at_once = 256;
  constexpr int equal_bits = 50;
  std::map<long long, Indices> by_sine;
  for (int k = 0; k < std::ssize(angles); ++k) {
    by_sine[std::llround(std::ldexp(std::abs(std::sin(angles[k])), equal_bits))].push_back(k);
  }
  const auto wave = [&](int axis, double share) {
    const Axis& own = grid_.axes[axis];
    Vector values(own.count);
    for (Index i = 0; i < own.count; ++i) {
      values[i] = std::polar(
          own.step, -profile_.wavenumber.real() * share * (own[i] - coordinate(origin, axis)));
    }
    return values;
  };
  Matrix result(angles.size(), fields.cols());
  for (auto next = by_sine.begin(); next != by_sine.end();) {
    std::vector<Indices> groups;
    while (next != by_sine.end() && groups.size() < sines_at_once) groups.push_back(next++->second);
    std::vector<Vector> along_x(angles.size());
    RealMatrix along_y(grid_.axes[1].count, 2 * groups.size());
    parallel_for(std::ssize(groups), [&](Index g) {
      const Vector own = wave(1, std::abs(std::sin(angles[groups[g][0]])));
      along_y.middleCols(2 * g, 2) << own.real(), own.imag();
      for (const int k : groups[g]) along_x[k] = wave(0, std::cos(angles[k]));
    });
    parallel_for(fields.cols(), [&](Index j) {
      const Vector density = strength_.cwiseProduct(fields.col(j));
      const Matrix lines = product(as_array(grid_, density.data()), along_y);
      for (Index g = 0; g < std::ssize(groups); ++g) {
        for (const int k : groups[g]) {
          const Complex plus_or_minus_i(0, std::sin(angles[k]) < 0 ? -1 : 1);
          result(k, j) = (lines.col(2 * g) + plus_or_minus_i * lines.col(2 * g + 1))
                             .cwiseProduct(along_x[k])
                             .sum();
        }
      }
    });
  }
  return result;
}

Matrix Level::incident(std::span<const Incident> fields, Index margin) const {
  const Grid wide = grid_.padded(margin);
  const Frame& frame = profile_.frame;
  const std::array places = {profile_.user_places(wide, 0), profile_.user_places(wide, 1)};
  Matrix values(wide.size(), fields.size());
  parallel_for(values.cols(), [&](Index j) {
    values.col(j) = incident_on_lines(fields[j], problem_.wavenumber, places[0], places[1]);
    for (const auto& [weight, source] : point_sources(fields[j])) {
      const Point position = frame.from_user(source.position);
      const std::array<Index, 2> node = wide.nearest(position);
      const std::array pair = {Point{places[0][node[0]], places[1][node[1]]},
                               source.position + Point{mean_radius * wide.step() * frame.size, 0}};
      if (source.angle || length(pair[0] - source.position) >= pair[1].x - source.position.x) {
        continue;
      }
      const Vector both = incident_values(source.field(), problem_.wavenumber, pair);
      values(node[0] + wide.axes[0].count * node[1], j) += weight * (both[1] - both[0]);
    }
  });
  return values;
}

double Level::singular_error(const Incident& field) const {
  constexpr Index farthest = 40;  // cells
  double sum = 0;
  for (const auto& [weight, source] : point_sources(field)) {
    const Point position = profile_.frame.from_user(source.position);
    const auto [x, y] = grid_.nearest(position);
    double worst = 0;
    for (Index j = std::max<Index>(0, y - farthest);
         j < std::min(grid_.axes[1].count, y + farthest); ++j) {
      for (Index i = std::max<Index>(0, x - farthest);
           i < std::min(grid_.axes[0].count, x + farthest); ++i) {
        const Index n = i + grid_.axes[0].count * j;
        const double cells = length(grid_.node(n) - position) / grid_.step();
        // The singularity's spectrum falls exponentially with the distance. The polynomials that a
        // map's local part takes of the field converge only as a power of it.
        constexpr int power = 6;
        const double decay = profile_.has_edges() ? std::pow(std::max(1.0, cells / 3), -power)
                                                  : std::exp(-2 * std::max(0.0, cells - 1));
        // A dipole is two opposite sources of this strength, with no rule for its own cell.
        const double pair = 2 / (source_error * std::abs(profile_.wavenumber) * grid_.step() *
                                 std::min(1.0, cells));
        if (strength_[n] == 0.0) continue;
        worst = std::max(worst, std::abs(strength_[n]) * decay * (source.angle ? pair : 1));
      }
    }
    sum += std::abs(weight) * worst;
  }
  return source_error * sum * grid_.cell_area();
}

Iterated Level::solve(const Matrix& right, const RealVector& goals,
                      const Preconditioner* preconditioner, int most_iterations) const {
  const std::optional<Prolongation> way =
      preconditioner != nullptr ? std::optional(preconditioner->way_to(grid_)) : std::nullopt;
  const auto preconditioned = [&](Matrix residual) {
    if (way) {
      residual +=
          way->apply(preconditioner->respond(way->restricted(strength_.asDiagonal() * residual)));
    }
    return residual;
  };
  const auto apply = [&](const Matrix& field) { return preconditioned(system(field)); };
  // The preconditioner does not pivot between fronts, so it is linear only to about this. Further
  // digits take another pass, from the true residual.
  const double trusted = way ? 1e-6 : 0;
  const double root = std::sqrt(static_cast<double>(grid_.size()));
  Iterated result;
  for (bool first = true, done = false; !done; first = false) {
    const Matrix residual =
        first ? preconditioned(right) : preconditioned(right - system(result.solution));
    const RealVector reachable =
        (trusted * residual.colwise().norm().transpose()).cwiseMax(root * goals);
    Iterated pass =
        gmres(apply, residual, reachable, most_iterations - result.iterations, krylov_vectors);
    done = !pass.reached(reachable) || (reachable.array() <= root * goals.array()).all() ||
           pass.iterations == 0;
    if (!first) pass.solution += result.solution;
    pass.iterations += result.iterations;
    pass.inverse_norm = std::max(pass.inverse_norm, result.inverse_norm);
    result = std::move(pass);
  }
  result.residuals /= root;
  return result;
}

}  // namespace lipscat::detail::grid
