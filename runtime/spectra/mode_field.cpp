#include "spectra/mode_field.hpp"

#include "medium/walls.hpp"
#include "numerics/budget.hpp"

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
         distance_to(order[taken]) < farthest / 10)
    ++taken;
  Matrix rights(taken, probes);
  for (Index k = 0; k < taken; ++k) rights.row(k) = poles[order[k]].term.right.normalized();
  const Matrix adjoint = rights.adjoint();
  Matrix weights =
      product(adjoint, least_squares(product(rights, adjoint), Matrix::Identity(taken, count)));
  weights.colwise().normalize();
  return {weights,
          taken < std::ssize(order) ? std::min(farthest, distance_to(order[taken])) : farthest};
}

/// The modes at the receivers: orthogonal, and each 1 at its peak.
Matrix scaled_modes(const FoundResonance& found) {
  Matrix modes(found.tile->poles[0].term.left.size(), std::ssize(found.members));
  for (Index k = 0; k < modes.cols(); ++k) {
    Vector own = found.tile->poles[found.members[k]].term.left;
    for (Index j = 0; j < k; ++j)
      own -= modes.col(j).dot(own) / modes.col(j).squaredNorm() * modes.col(j);
    Index peak = 0;
    own.cwiseAbs().maxCoeff(&peak);
    modes.col(k) = own / own[peak];
  }
  return modes;
}

}  // namespace

ModeField field_of(const FoundResonance& found, std::span<const Point> points, double tolerance) {
  // Each pair is this much nearer, and its meshes aim this much lower, than the last. So the last
  // one's error is several times its own, and their difference bounds it.
  constexpr double nearer = 4;
  constexpr double finer = 30;
  constexpr int most_pairs = 4;
  const Response& response = found.tile->response;
  const Tile& tile = response.tile();
  const BoundedTerm& pole = found.tile->poles[found.members[0]];
  const auto [weights, gap] = selective_weights(found);
  const Matrix modes = scaled_modes(found);
  std::vector<Point> all(points.begin(), points.end());
  all.insert(all.end(), response.probes().receivers().begin(), response.probes().receivers().end());
  const Complex wavenumber = tile.wavenumber(pole.term.place).value();
  const Medium medium = response.search().medium(tile.middle());
  const WallFinder walls(medium);
  Indices in_walls;
  for (int i = 0; first_wall(medium) && i < std::ssize(points); ++i) {
    if (!walls.outside(points[i])) in_walls.push_back(i);
  }

  double aim = tolerance;
  double distance = 0.3 * std::sqrt(tolerance) * gap;
  Matrix values;
  double error = HUGE_VAL;
  for (int pair = 0; pair < most_pairs && error > tolerance; ++pair) {
    const double size = pole.term.left.cwiseAbs().maxCoeff() * pole.term.right.norm() / distance;
    const Complex step = {0, distance * tile.stretch(pole.term.place)};
    const Matrix difference = response.field(wavenumber + step, aim, size, weights, all) -
                              response.field(wavenumber - step, aim, size, weights, all);
    Matrix own = product(difference, least_squares(difference.bottomRows(modes.rows()), modes));
    own(as_indices(in_walls), every).setZero();
    const double change = pair == 0 ? HUGE_VAL
                                    : ((own - values).array().abs() / own.array().abs().max(1.0))
                                          .maxCoeff<Eigen::PropagateNaN>();
    if (pair > 1 && !(change < error)) break;  // rounding has taken over
    values = std::move(own);
    error = std::isnan(change) ? HUGE_VAL : change;
    aim /= finer;
    distance /= nearer;
  }
  return {to_vector(values.topRows(std::ssize(points))), error};
}

}  // namespace lipscat::detail
