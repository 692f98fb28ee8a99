#include "medium/smooth_fit.hpp"

#include <map>

#include "medium/materials.hpp"
#include "medium/window.hpp"
#include "numerics/legendre.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

constexpr int fit_degrees = 16;

/// Least squares needs about twice as many lines as degrees.
constexpr int lines_of_a_cut_frame = 28;

Point to_frame(const Rectangle& frame, Point point) {
  const Point offset = point - center(frame);
  return {offset.x / extent(frame, 0), offset.y / extent(frame, 1)};
}

/// The Legendre polynomials at the points, along each axis.
std::array<RealMatrix, 2> polynomials_at(const Rectangle& frame, std::span<const Point> points) {
  std::array<std::vector<double>, 2> places;
  for (const Point point : points) {
    for (const int axis : {0, 1}) places[axis].push_back(coordinate(to_frame(frame, point), axis));
  }
  return {legendre_values(places[0], fit_degrees), legendre_values(places[1], fit_degrees)};
}

/// Points mostly come along lines, and the sum across a line is taken once for all of its points.
Vector series_at(const Matrix& series, const std::array<RealMatrix, 2>& polynomials) {
  using Line = Eigen::Matrix<Complex, fit_degrees, 1>;
  const Eigen::Map<const Eigen::Matrix<Complex, fit_degrees, fit_degrees>> square(series.data());
  Vector values(polynomials[0].rows());
  const auto at = [&](int axis, Index i) -> Eigen::Matrix<double, fit_degrees, 1> {
    return polynomials[axis].row(i);
  };
  // The polynomial of degree one is the coordinate itself.
  const auto share = [&](int axis, Index i, Index j) {
    return j < values.size() && polynomials[axis](i, 1) == polynomials[axis](j, 1);
  };
  for (Index first = 0, i = 0; first < values.size(); first = i) {
    const int across = share(0, first, first + 1) ? 0 : 1;
    const Line line = across == 1 ? Line(square.lazyProduct(at(1, first)))
                                  : Line(square.transpose().lazyProduct(at(0, first)));
    do {
      values[i] = line.cwiseProduct(at(1 - across, i)).sum();
    } while (share(across, first, ++i));
  }
  return values;
}

/// Where the lines at `places`, from -1/2 to 1/2 across the frame, cross within the region, and
/// where they leave it.
std::vector<Point> samples_in(const Region& region, const Rectangle& frame,
                              std::span<const double> places, bool cut) {
  constexpr double nudge = 1e-9;
  const auto line = [&](int axis, double place) {
    return coordinate(center(frame), axis) + place * extent(frame, axis);
  };
  std::vector<Point> points;
  for (const double y : places) {
    for (const double x : places) points.push_back({line(0, x), line(1, y)});
  }
  if (!cut) return points;
  for (const int axis : {0, 1}) {
    for (const double place : places) {
      std::vector<double> crossings;
      add_crossings(region, axis, line(1 - axis, place), crossings);
      for (const double along : crossings) {
        for (const double side : {-nudge, nudge}) {
          points.push_back(
              on_axis(axis, along + side * extent(frame, axis), line(1 - axis, place)));
        }
      }
    }
  }
  std::erase_if(
      points, [&](Point point) { return distance(point, frame) > 0 || !contains(region, point); });
  return points;
}

std::vector<double> even_places(int count) {
  std::vector<double> places(count);
  for (int i = 0; i < count; ++i) {
    places[i] = (i + skew) / count - 0.5;
  }
  return places;
}

/// The polynomial of limited total degree that fits the values best, by modified Gram-Schmidt. A
/// term that the points cannot tell from lower ones is left out.
Matrix fitted_series(const std::array<RealMatrix, 2>& polynomials, Vector values) {
  constexpr double dependent = 1e-11;
  const Index rows = values.size();
  const Index most = fit_degrees * (fit_degrees + 1) / 2;
  RealMatrix q(rows, most);
  RealMatrix r = RealMatrix::Zero(most, most);
  std::vector<std::array<int, 2>> terms;
  Vector projections(most);
  for (int degree = 0; degree < fit_degrees; ++degree) {
    for (int b = 0; b <= degree; ++b) {
      const Index k = std::ssize(terms);
      q.col(k) = polynomials[0].col(degree - b).cwiseProduct(polynomials[1].col(b));
      for (Index i = 0; i < k; ++i) q.col(k) -= (r(i, k) = q.col(i).dot(q.col(k))) * q.col(i);
      r(k, k) = q.col(k).norm();
      if (r(k, k) <= dependent * r(0, 0)) continue;
      q.col(k) /= r(k, k);
      values -= (projections[k] = q.col(k).dot(values)) * q.col(k);
      terms.push_back({degree - b, b});
    }
  }
  Matrix series = Matrix::Zero(fit_degrees, fit_degrees);
  for (Index k = std::ssize(terms) - 1; k >= 0; --k) {
    projections.head(k) -=
        (series(terms[k][0], terms[k][1]) = projections[k] / r(k, k)) * r.col(k).head(k);
  }
  return series;
}

}  // namespace

Matrix SmoothFit::Piece::derivative(const Matrix& of, int axis) const {
  const RealMatrix along = legendre_derivative(fit_degrees) / extent(frame, axis);
  return axis == 0 ? product(along, of) : product(of, along, Transposed::right);
}

void SmoothFit::fit(Piece& piece, const Region& region, const BatchFunction& function,
                    double allowed) const {
  const auto values_at = [&](std::span<const Point> points) {
    Vector values(points.size());
    function(points, {values.data(), points.size()});
    return values;
  };
  const Point margin = 0.25 * (piece.box.upper - piece.box.lower);
  piece.frame = intersection(bounds_, {piece.box.lower - margin, piece.box.upper + margin});
  if (!outline_enters(region, piece.box) && !contains(region, center(piece.box))) return;
  const bool cut = outline_enters(region, piece.frame);
  const Quadrature rule = gauss_rule(cut ? lines_of_a_cut_frame : fit_degrees);
  std::vector<Point> points = samples_in(region, piece.frame, rule.nodes, cut);
  if (cut && points.size() > 1) {  // the region may fill only a corner of the frame
    Rectangle filled = nowhere;
    for (const Point point : points) filled = hull(filled, {point, point});
    piece.frame = intersection(piece.frame,
                               inflated(filled, longer_side(piece.frame) / lines_of_a_cut_frame));
    points = samples_in(region, piece.frame, rule.nodes, cut);
  }
  if (points.empty()) return;
  Vector values = values_at(points);
  piece.offset = values[0];
  values.array() -= piece.offset;
  if (cut) {
    piece.series = fitted_series(polynomials_at(piece.frame, points), values);
  } else {
    const RealMatrix projection = legendre_projection(rule, fit_degrees);
    piece.series = tensor_apply(projection, projection, values);
    piece.series.resize(fit_degrees, fit_degrees);
  }
  piece.laplacian = piece.derivative(piece.derivative(piece.series, 0), 0) +
                    piece.derivative(piece.derivative(piece.series, 1), 1);
  // A fit that passes a quick check must also pass one that finds every feature.
  const auto scan = static_cast<int>(scan_lines_ * extent(piece.box, 0) / extent(bounds_, 0));
  for (const int lines : {fit_degrees / 2, std::max(scan, fit_degrees)}) {
    points = samples_in(region, piece.box, even_places(lines), cut);
    if (points.empty() || piece.misfit > allowed) continue;
    values = values_at(points);
    const Vector fitted =
        series_at(piece.series, polynomials_at(piece.frame, points)).array() + piece.offset;
    piece.misfit = std::sqrt((values - fitted).cwiseAbs2().maxCoeff());
  }
}

SmoothFit::SmoothFit(const Region& region, const BatchFunction& function, double tolerance,
                     double lines)
    : bounds_(bounds(region)), scan_lines_(lines), pieces_{Piece{bounds_}} {
  // A jump or a kink doubles the pieces along it at each level, and soon reaches one of these.
  constexpr std::size_t most_pieces = 8000;
  constexpr int most_levels = 14;
  constexpr double rounding = 3e-14;
  // A misfit leaves a kink of p² times itself, over the side, along four sides. A field feels that
  // through a Green function of about 1/10, and the frame's overlap lessens it. The pieces' effects
  // add up like random ones.
  constexpr double effect = fit_degrees * fit_degrees / 10.0;
  std::size_t first = 0;
  for (int level = 0; first < pieces_.size(); ++level) {
    const std::size_t end = pieces_.size();
    const double allowed = std::max(rounding, std::ldexp(tolerance / effect, -level));
    parallel_for(static_cast<Index>(end - first),
                 [&](Index i) { fit(pieces_[first + i], region, function, allowed); });
    for (; first < end; ++first) {
      const auto [lower, upper] = pieces_[first].box;
      const Point middle = center(pieces_[first].box);
      if (pieces_[first].misfit <= allowed * std::max(1.0, std::abs(pieces_[first].offset))) {
        error_ = std::hypot(error_, effect * pieces_[first].misfit);
        continue;
      }
      if (level == most_levels || pieces_.size() > most_pieces) {
        rough_place_ = middle;
        return;
      }
      pieces_[first].first_child = static_cast<int>(pieces_.size());
      for (const Point corner : {lower, Point{upper.x, lower.y}, Point{lower.x, upper.y}, upper}) {
        pieces_.push_back({hull({middle, middle}, {corner, corner})});
      }
    }
  }
}

std::vector<Jet> SmoothFit::at(std::span<const Point> points, bool with_gradient) const {
  std::map<int, Indices> by_piece;
  auto last = by_piece.end();
  for (int i = 0; i < std::ssize(points); ++i) {
    // Rounding may put a point of the outline into an empty box, whose parent then serves.
    int index = 0;
    while (pieces_[index].first_child > 0) {
      const Point middle = center(pieces_[index].box);
      const int child = pieces_[index].first_child + (points[i].x < middle.x ? 0 : 1) +
                        (points[i].y < middle.y ? 0 : 2);
      if (pieces_[child].series.size() == 0) break;
      index = child;
    }
    if (last == by_piece.end() || last->first != index) last = by_piece.try_emplace(index).first;
    last->second.push_back(i);
  }
  std::vector<Jet> jets(points.size(), {1, {}, 0});
  for (const auto& [index, indices] : by_piece) {
    const Piece& piece = pieces_[index];
    if (piece.series.size() == 0) continue;
    std::vector<Point> own;
    for (const int i : indices) own.push_back(points[i]);
    const std::array polynomials = polynomials_at(piece.frame, own);
    const Vector values = series_at(piece.series, polynomials);
    const Vector laplacians = series_at(piece.laplacian, polynomials);
    for (Index k = 0; k < values.size(); ++k) {
      jets[indices[k]] = {piece.offset + values[k], {}, laplacians[k]};
    }
    for (int axis = 0; with_gradient && axis < 2; ++axis) {
      const Vector slopes = series_at(piece.derivative(piece.series, axis), polynomials);
      for (Index k = 0; k < slopes.size(); ++k) jets[indices[k]].gradient[axis] = slopes[k];
    }
  }
  return jets;
}

}  // namespace lipscat::detail
