// A medium that is one map. Q is a sum of products of functions of x and of y, so any separable
// filter acts on it exactly, through integrals along one axis.
//
// Sampling its jumps would give first order. Filtered to the grid's band, Q integrates waves
// exactly, and what is left is the product of its high frequencies with the field's: third order.
#include <map>
#include <tuple>

#include "engines/grid/profile.hpp"
#include "medium/cells.hpp"
#include "numerics/budget.hpp"
#include "numerics/legendre.hpp"
#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail::grid {
namespace {

/// The filter is erfc((|s|h/π - 1)/width)/2. In space that is sinc times a Gaussian, which has
/// fallen to 1e-6 at this many cells.
constexpr double filter_width = 0.2;
constexpr double filter_reach = 11;

/// The map's cells along one axis.
class CellAxis {
 public:
  CellAxis(double side, std::size_t cells, Interpolation interpolation)
      : side_(side), cells_(cells), interpolation_(interpolation) {
    for (int count = 0; count <= most_points; ++count) rules_.push_back(gauss_rule(count));
  }

  double cell() const { return side_ / static_cast<double>(cells_); }

  /// Integrals of each cell's function against several others: a row for each cell from `first` on.
  struct Moments {
    Index first = 0;
    RealMatrix values;
  };

  /// `functions(d)` gives their values at d from `place`. They vanish beyond `reach`, and vary over
  /// the length `scale`.
  template <int Count, typename Functions>
  Moments moments(double place, double reach, double scale, const Functions& functions) const {
    const double from = std::max(0.0, place - reach);
    const double to = std::min(side_, place + reach);
    if (!(from < to)) return {0, RealMatrix(0, Count)};
    const auto lowest = static_cast<Index>(std::max(0.0, from / cell() - 2));
    const auto end = static_cast<Index>(std::min(static_cast<double>(cells_), to / cell() + 3));
    RealMatrix sums = RealMatrix::Zero(end - lowest, Count);
    // Pixels jump at their edges, and cubic pieces meet at the cells' centres.
    const double shift = interpolation_ == Interpolation::cubic ? 0.5 : 0;
    double edge = std::floor(from / cell() - shift) + shift + 1;
    for (double start = from; start < to;) {
      const double stop =
          std::min({to, std::max(start, edge * cell()), start + longest_piece * scale});
      if (stop >= edge * cell()) ++edge;
      const Quadrature& rule =
          rules_[4 + static_cast<int>((most_points - 4) *
                                      std::sqrt((stop - start) / (longest_piece * scale)) * 0.999)];
      for (std::size_t k = 0; k < rule.nodes.size() && stop > start; ++k) {
        const double at = start + (stop - start) * (rule.nodes[k] + 0.5);
        const Eigen::Matrix<double, 1, Count> own =
            (stop - start) * rule.weights[k] * functions(at - place);
        const CellWeights cells = cell_weights(at / side_, cells_, interpolation_);
        for (std::size_t c = 0; c < cells.count; ++c) {
          sums.row(static_cast<Index>(cells.first + c) - lowest) += cells.weights[c] * own;
        }
      }
      start = stop;
    }
    Index first = 0;
    Index count = sums.rows();
    while (count > 1 && sums.row(count - 1).isZero(0)) --count;
    while (first + 1 < count && sums.row(first).isZero(0)) ++first;
    return {lowest + first, sums.middleRows(first, count - first)};
  }

 private:
  /// This many Gauss points give twelve digits over this many scales.
  static constexpr int most_points = 12;
  static constexpr double longest_piece = 3;

  double side_;
  std::size_t cells_;
  Interpolation interpolation_;
  std::vector<Quadrature> rules_;
};

const Samples& samples_of(const Problem& problem) {
  return std::get<Samples>(problem.medium.parts()[0].contrast.form());
}

std::array<CellAxis, 2> cell_axes(const Problem& problem) {
  const Samples& samples = samples_of(problem);
  const Rectangle limits = problem.medium.bounds();
  return {CellAxis(extent(limits, 0) / problem.size(), samples.columns, samples.interpolation),
          CellAxis(extent(limits, 1) / problem.size(), samples.rows, samples.interpolation)};
}

/// `line` has a polynomial in y for each cell, and `moments` has one in x. Adds up their products.
LIPSCAT_VECTORISED void add_along_line(const Complex* line, const RealMatrix& moments,
                                       Taylor& sum) {
  constexpr Index width = Index{2} * taylor_terms;
  const auto* parts = reinterpret_cast<const double*>(line);
  for (int a = 0; a < taylor_terms; ++a) {
    std::array<double, width> own = {};
    for (Index c = 0; c < moments.rows(); ++c) {
      const double factor = moments(c, a);
      for (Index k = 0; k < width; ++k) own[k] += factor * parts[c * width + k];
    }
    for (Index b = 0; b < taylor_terms; ++b) sum(a, b) += Complex(own[2 * b], own[2 * b + 1]);
  }
}

class MapProfile final : public Profile {
 public:
  explicit MapProfile(const Problem& problem) : MapProfile(problem, samples_of(problem)) {}

  Rectangle box(double step) const override { return inflated(support_, filter_reach * step); }
  bool has_edges() const override { return true; }

  Vector strength_on(const Grid& grid) const override {
    return CellFilter(problem_, grid).apply(reshaped(contrast_, contrast_.size(), 1));
  }

  // The heat kernel at each time t = τv² is a product of Gaussians. Points that follow each other
  // on one line share the integral across it.
  std::vector<Taylor> local_potential(std::span<const Point> points, double tau,
                                      int component) const override {
    // Grids repeat their coordinates.
    std::array<std::map<double, std::vector<CellAxis::Moments>>, 2> known;
    const auto moments = [&](int axis, double place) {
      const auto [entry, is_new] = known[axis].try_emplace(place);
      if (is_new) entry->second = heat_moments(axis, place, tau, component == axis + 1);
      return entry->second.data();
    };
    std::vector<Taylor> result(points.size(), Taylor::Zero());
    for (std::size_t start = 0, end = 0; start < points.size(); start = end) {
      const CellAxis::Moments* across = moments(1, points[start].y);
      std::vector<const CellAxis::Moments*> along;
      for (; end < points.size() && points[end].y == points[start].y; ++end) {
        along.push_back(moments(0, points[end].x));
      }
      for (std::size_t k = 0; k < times_.nodes.size(); ++k) {
        Index left = contrast_.rows();
        Index right = 0;
        for (const CellAxis::Moments* own : along) {
          if (own[k].values.rows() == 0) continue;
          left = std::min(left, own[k].first);
          right = std::max(right, own[k].first + own[k].values.rows());
        }
        const auto& [bottom, in_y] = across[k];
        if (left >= right || in_y.rows() == 0) continue;
        const double v = times_.nodes[k];
        const Complex weight = 2 * tau * v * times_.weights[k] * wavenumber * wavenumber *
                               std::exp(wavenumber * wavenumber * (tau * v * v));
        const Matrix line =
            weight *
            product(contrast_.block(left, bottom, right - left, in_y.rows()), in_y).transpose();
        for (std::size_t i = start; i < end; ++i) {
          const auto& [first, in_x] = along[i - start][k];
          if (in_x.rows() > 0) add_along_line(&line(0, first - left), in_x, result[i]);
        }
      }
    }
    return result;
  }

  std::vector<Point> sharpest_places() const override { return sharpest_; }

 private:
  MapProfile(const Problem& problem, const Samples& samples)
      : Profile(problem),
        problem_(problem),
        contrast_(samples.values.data(), static_cast<Index>(samples.columns),
                  static_cast<Index>(samples.rows)),
        axes_(cell_axes(problem)) {
    // Near an edge, the integrand in v changes on the scale of the distance to it.
    for (const auto& [from, to, count] :
         {std::tuple(0.0, 1.0 / 16, 3), {1.0 / 16, 0.25, 4}, {0.25, 1.0, 7}}) {
      const Quadrature rule = gauss_rule(count);
      for (int k = 0; k < count; ++k) {
        times_.nodes.push_back(from + (to - from) * (rule.nodes[k] + 0.5));
        times_.weights.push_back((to - from) * rule.weights[k]);
      }
    }
    summarise(contrast_, axes_[0].cell(), axes_[1].cell());
    first_step = step_for(problem.options.tolerance, find_edges(samples.interpolation));
  }

  /// Sets the support and the sharpest places. Returns ∫ |jump of Q|² along all edges. A cubic map
  /// has jumps only around it; inside, its second differences stand for its high frequencies.
  double find_edges(Interpolation interpolation) {
    constexpr std::size_t places = 24;
    const auto q = [&](Index i, Index j) {
      return i >= 0 && j >= 0 && i < contrast_.rows() && j < contrast_.cols() ? contrast_(i, j) : 0;
    };
    const auto corner = [&](Index i, Index j) {
      return Point{axes_[0].cell() * static_cast<double>(i),
                   axes_[1].cell() * static_cast<double>(j)};
    };
    const bool cubic = interpolation == Interpolation::cubic;
    std::multimap<double, Point> sharpest;
    double sum = 0;
    for (Index j = 0; j <= contrast_.cols(); ++j) {
      for (Index i = 0; i <= contrast_.rows(); ++i) {
        const bool inner =
            cubic && i > 0 && j > 0 && i + 1 < contrast_.rows() && j + 1 < contrast_.cols();
        const double across_x =
            std::norm(q(i, j) - q(i - 1, j) - (inner ? q(i + 1, j) - q(i, j) : 0));
        const double across_y =
            std::norm(q(i, j) - q(i, j - 1) - (inner ? q(i, j + 1) - q(i, j) : 0));
        sum += across_x * axes_[1].cell() + across_y * axes_[0].cell();
        if (q(i, j) != 0.0) {
          support_ = hull(support_, {corner(i - (cubic ? 2 : 0), j - (cubic ? 2 : 0)),
                                     corner(i + (cubic ? 3 : 1), j + (cubic ? 3 : 1))});
        }
        if (sharpest.size() == places && across_x + across_y <= sharpest.begin()->first) continue;
        sharpest.emplace(across_x + across_y, corner(i, j));
        if (sharpest.size() > places) sharpest.erase(sharpest.begin());
      }
    }
    const Rectangle whole = {{0, 0}, corner(contrast_.rows(), contrast_.cols())};
    support_ =
        extent(support_, 0) > 0 && !problem_.varying_map ? intersection(support_, whole) : whole;
    for (const auto& entry : sharpest) sharpest_.push_back(entry.second);
    return std::norm(wavenumber * wavenumber) * sum;
  }

  /// The frequencies beyond π/h of a jump J act as a sheet of strength J² h³/3π⁴. The sheets
  /// scatter forward in phase, as far as the Green function lets them.
  double step_for(double tolerance, double jumps) const {
    // The local part's Taylor polynomials need this many points on the shortest wavelength, and
    // more for each digit.
    const double points_per_wavelength = 7 * std::pow(std::max(1.0, 1e-3 / tolerance), 1.0 / 7);
    constexpr double least_cells = 24;
    const double side = longer_side(support_);
    const double green = std::min(0.3, 1 / (2 * std::abs(wavenumber) * side));
    return std::min(
        {2 * pi / (points_per_wavelength * largest_wavenumber), side / least_cells,
         std::cbrt(budget::radiated * tolerance * 3 * std::pow(pi, 4) / (green * jumps))});
  }

  /// For each time, ∫ g(x - x') (x' - x)ᵃ over each cell's function, where g is the heat kernel or
  /// its derivative.
  std::vector<CellAxis::Moments> heat_moments(int axis, double place, double tau,
                                              bool derivative) const {
    constexpr double reach = 6;  // in standard deviations
    std::vector<CellAxis::Moments> all;
    for (const double v : times_.nodes) {
      const double deviation = std::sqrt(2 * tau) * v;
      all.push_back(axes_[axis].moments<taylor_terms>(
          place, reach * deviation, 1.5 * deviation, [&](double d) {
            Eigen::Matrix<double, 1, taylor_terms> values;
            values[0] = std::exp(-d * d / (2 * deviation * deviation)) /
                        (std::sqrt(2 * pi) * deviation) *
                        (derivative ? d / (deviation * deviation) : 1);
            for (int a = 1; a < taylor_terms; ++a) values[a] = values[a - 1] * d;
            return values;
          }));
    }
    return all;
  }

  const Problem& problem_;
  Eigen::Map<const Matrix> contrast_;  ///< a row for each x
  std::array<CellAxis, 2> axes_;
  Quadrature times_;  ///< in v, from 0 to 1
  Rectangle support_ = nowhere;
  std::vector<Point> sharpest_;
};

}  // namespace

CellFilter::CellFilter(const Problem& problem, const Grid& grid)
    : wavenumber_squared_(std::pow(problem.wavenumber * problem.size(), 2)),
      counts_{static_cast<Index>(samples_of(problem).columns),
              static_cast<Index>(samples_of(problem).rows)} {
  const std::array<CellAxis, 2> axes = cell_axes(problem);
  for (const int axis : {0, 1}) {
    const double step = grid.axes[axis].step;
    const auto filter = [&](double d) {
      const double z = pi * d / step;
      return Eigen::Matrix<double, 1, 1>((z == 0 ? 1 : std::sin(z) / z) *
                                         std::exp(-std::pow(filter_width * z / 2, 2)) / step);
    };
    taps_[axis].resize(grid.axes[axis].count);
    parallel_for(grid.axes[axis].count, [&](Index k) {
      // Nothing is cut off here but at the box's edge, so that a constant stays one.
      const auto [first, weights] =
          axes[axis].moments<1>(grid.axes[axis][k], 1.5 * filter_reach * step, step / 2, filter);
      taps_[axis][k] = {first, weights};
    });
  }
}

Vector CellFilter::apply(const View& contrast) const {
  const Matrix values = mixed(taps_, reshaped(contrast, counts_[0], counts_[1]));
  return wavenumber_squared_ * reshaped(values, values.size(), 1);
}

Vector CellFilter::transposed(const View& values) const {
  const Matrix sums =
      mixed({transposed_taps(taps_[0], counts_[0]), transposed_taps(taps_[1], counts_[1])},
            reshaped(values, std::ssize(taps_[0]), std::ssize(taps_[1])));
  return wavenumber_squared_ * reshaped(sums, cells(), 1);
}

std::unique_ptr<Profile> survey_map(const Problem& problem) {
  return std::make_unique<MapProfile>(problem);
}

}  // namespace lipscat::detail::grid
