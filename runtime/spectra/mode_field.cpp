#include "spectra/mode_field.hpp"

#include "medium/exterior.hpp"
#include "medium/plane.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The combinations of the probes that excite each of the modes and none of their nearest
/// neighbours, and the distance to the next pole after those.
std::pair<Matrix, double> selective_weights(const FoundResonance& found) {
  // In the tile's variable: the scale on which the rest of the response varies.
  constexpr double farthest = 0.1;
  const std::vector<BoundedTerm>& poles = found.tile->poles;
  const auto distance_to = [&](int j) {
    return std::ranges::count(found.members, j) > 0
               ? 0
               : std::abs(poles[j].term.place - poles[found.members[0]].term.place);
  };
  Indices order = first_indices(std::ssize(poles));
  std::ranges::stable_sort(order, {}, distance_to);
  const Index count = std::ssize(found.members);
  const Index probes = found.tile->response.probes().count();
  Index taken = count;
  while (taken < std::min(std::ssize(order), probes - 1) &&
         distance_to(order[taken]) < farthest / 10) {
    ++taken;
  }
  Matrix rights(taken, probes);
  for (Index k = 0; k < taken; ++k) rights.row(k) = poles[order[k]].term.right.normalized();
  const Matrix adjoint = rights.adjoint();
  const Matrix wanted = Matrix::Identity(taken, count);
  Matrix weights = product(adjoint, least_squares(product(rights, adjoint), wanted));
  weights.colwise().normalize();
  return {weights,
          taken < std::ssize(order) ? std::min(farthest, distance_to(order[taken])) : farthest};
}

/// The modes at the receivers: orthogonal, and each 1 at its peak.
Matrix scaled_modes(const FoundResonance& found) {
  Matrix modes(found.tile->poles[0].term.left.size(), std::ssize(found.members));
  for (Index k = 0; k < modes.cols(); ++k) {
    Vector own = found.tile->poles[found.members[k]].term.left;
    for (Index j = 0; j < k; ++j) {
      own -= modes.col(j).dot(own) / modes.col(j).squaredNorm() * modes.col(j);
    }
    Index peak = 0;
    own.cwiseAbs().maxCoeff(&peak);
    modes.col(k) = own / own[peak];
  }
  return modes;
}

/// A leaky mode grows as exp(|Im κ| r).
void require_no_overflow(const Response& response, Complex wavenumber,
                         std::span<const Point> points) {
  // A guided wave may grow a few times faster than a free one, and doubles end at exp(709).
  constexpr double most_growth = 150;
  const SharedProblem problem = response.search().at_real(wavenumber.real());
  const double outside =
      problem->exterior ? 2 * pi / problem->exterior->wavelength() : std::abs(problem->wavenumber);
  const double farthest = most_growth * wavenumber.real() / std::abs(wavenumber.imag() * outside);
  const Rectangle& area = response.probes().area();
  for (const Point point : points) {
    require(distance({problem->cell ? area.lower.x : point.x, point.y}, area) <= farthest, "point ",
            point, " is too far away for the mode at ", wavenumber.real(),
            ", which grows with the distance; it must be within ", farthest, " of the parts");
  }
}

/// Two solves on opposite sides of a pole.
struct SolvePair {
  std::array<std::shared_ptr<const Solution>, 2> sides;
  Matrix scaling;  ///< takes their difference to the scaled modes

  Matrix difference(std::span<const Point> points) const {
    const auto at = [&](const Solution& own) {
      return own.scattered(points, false, own.accuracy)[0];
    };
    return at(*sides[0]) - at(*sides[1]);
  }

  Matrix modes(const Medium& medium, std::span<const Point> points) const {
    Matrix values = product(difference(points), scaling);
    const WallFinder walls(medium);
    for (Index i = 0; first_wall(medium) && i < values.rows(); ++i) {
      if (!walls.outside(points[i])) values.row(i).setZero();
    }
    return values;
  }
};

}  // namespace

ModeField field_of(const FoundResonance& found, std::span<const Point> points, double tolerance) {
  // Each pair is this much nearer, and its meshes aim this much lower, than the last. So the last
  // one's error is several times its own, and their difference bounds it.
  constexpr double nearer = 4;
  constexpr double finer = 30;
  constexpr int most_pairs = 4;
  // Of more points than this, an even sample shows the error as well as all.
  constexpr std::size_t most_compared = 5003;
  const Response& response = found.tile->response;
  const std::vector<Point>& receivers = response.probes().receivers();
  const Tile& tile = response.tile();
  const PoleTerm& pole = found.tile->poles[found.members[0]].term;
  const Complex wavenumber = tile.wavenumber(pole.place).value();
  require_no_overflow(response, wavenumber, points);
  const Medium medium = response.search().medium(tile.middle());
  const auto [weights, gap] = selective_weights(found);
  Rectangle reach = response.probes().area();
  for (const Point point : points) reach = hull(reach, {point, point});
  std::vector<Point> compared = receivers;
  const std::size_t count = std::min(most_compared, points.size());
  for (std::size_t k = 0; k < count; ++k) compared.push_back(points[k * points.size() / count]);

  double aim = tolerance;
  double distance = std::sqrt(tolerance) * gap / nearer;
  SolvePair best;
  Matrix values;
  double error = HUGE_VAL;
  for (int k = 0; k < most_pairs && error > tolerance; ++k, aim /= finer, distance /= nearer) {
    const double size = pole.left.cwiseAbs().maxCoeff() * pole.right.norm() / distance;
    const Complex step = {0, distance * tile.stretch(pole.place)};
    SolvePair pair = {{response.solve(wavenumber + step, aim, size, weights, reach),
                       response.solve(wavenumber - step, aim, size, weights, reach)},
                      {}};
    pair.scaling = least_squares(pair.difference(receivers), scaled_modes(found));
    Matrix own = pair.modes(medium, compared);
    const double change =
        k == 0 || !own.allFinite()
            ? HUGE_VAL
            : ((own - values).array().abs() / own.array().abs().max(1.0)).maxCoeff();
    if (k > 1 && !(change < error)) break;  // rounding has taken over
    best = std::move(pair);
    values = std::move(own);
    error = change;
  }
  return {to_vector(count == points.size() ? Matrix(values.bottomRows(std::ssize(points)))
                                           : best.modes(medium, points)),
          error};
}

}  // namespace lipscat::detail
