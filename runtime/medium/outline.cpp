#include "medium/outline.hpp"

#include "numerics/roots.hpp"

namespace lipscat::detail {

Outline::Outline(std::vector<Arc> arcs, std::shared_ptr<const Recipe> recipe)
    : arcs_(std::make_shared<const std::vector<Arc>>(std::move(arcs))), recipe_(std::move(recipe)) {
  for (const Arc& arc : *arcs_) {
    std::vector<double> breaks = {arc.from(), arc.to()};
    for (const int axis : {0, 1}) {
      for (const double t : arc.extremes(axis)) breaks.push_back(t);
    }
    std::sort(breaks.begin(), breaks.end());
    for (std::size_t k = 1; k < breaks.size(); ++k) {
      pieces_.push_back({&arc, {breaks[k - 1], breaks[k]}, {arc.at(breaks[k - 1]), Point{}}});
    }
  }
  for (std::size_t k = 0; k < pieces_.size(); ++k) {
    pieces_[k].ends[1] = pieces_[(k + 1) % pieces_.size()].ends[0];
  }
}

Curve Outline::as_curve() const {
  Curve curve;
  curve.outline_ = std::make_shared<const Outline>(*this);
  return curve;
}

std::vector<Point> Outline::turning_points() const {
  std::vector<Point> points;
  points.reserve(pieces_.size());
  for (const Piece& piece : pieces_) points.push_back(piece.ends[0]);
  return points;
}

double Outline::Piece::crossing(int axis, double across) const {
  const auto offset = [&](double t) { return coordinate(arc->at(t), 1 - axis) - across; };
  return coordinate(arc->at(zero_between(offset, parameters[0], parameters[1])), axis);
}

std::vector<double> Outline::crossings(int axis, double across) const {
  std::vector<double> places;
  for (const Piece& piece : pieces_) {
    if (piece.meets(axis, across)) places.push_back(piece.crossing(axis, across));
  }
  return places;
}

bool Outline::encloses(Point point) const {
  const auto is_left = [&](const Piece& piece) {
    if (!piece.meets(0, point.y)) return false;
    const auto [least, most] = std::minmax(piece.ends[0].x, piece.ends[1].x);
    return most < point.x || (least < point.x && piece.crossing(0, point.y) < point.x);
  };
  return std::count_if(pieces_.begin(), pieces_.end(), is_left) % 2 == 1;
}

Outline Outline::as_seen_from(const Rectangle& window) const {
  Outline seen = *this;
  seen.pieces_.clear();
  for (const Piece& piece : pieces_) {
    const Rectangle limits = hull({piece.ends[0], piece.ends[0]}, {piece.ends[1], piece.ends[1]});
    if ((limits.lower.x <= window.upper.x && limits.upper.x >= window.lower.x) ||
        (limits.lower.y <= window.upper.y && limits.upper.y >= window.lower.y)) {
      seen.pieces_.push_back(piece);
    }
  }
  return seen;
}

}  // namespace lipscat::detail
