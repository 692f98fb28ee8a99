// What a `Curve` holds: its arcs, and their monotone pieces, which any line along an axis meets
// once.
#pragma once

#include "medium/motion.hpp"

namespace lipscat::detail {

class Outline {
 public:
  /// The arcs follow each other anticlockwise.
  explicit Outline(std::vector<Arc> arcs, std::shared_ptr<const Recipe> recipe = {});

  static const Outline& of(const Curve& curve) { return *curve.outline_; }
  Curve as_curve() const;

  const std::vector<Arc>& arcs() const { return *arcs_; }

  /// Null unless it is a spline or a rounded polygon.
  const Recipe* recipe() const { return recipe_.get(); }

  /// The ends of the monotone pieces.
  std::vector<Point> turning_points() const;

  /// The places along `axis` where it meets the line that lies at `across`.
  std::vector<double> crossings(int axis, double across) const;

  bool encloses(Point point) const;

  /// Without the pieces that no line through the window meets.
  Outline as_seen_from(const Rectangle& window) const;

 private:
  /// Neighbours share their end to the last bit, so that a line through it meets just one of them.
  struct Piece {
    const Arc* arc;
    std::array<double, 2> parameters;
    std::array<Point, 2> ends;

    bool meets(int axis, double across) const {
      return (coordinate(ends[0], 1 - axis) > across) != (coordinate(ends[1], 1 - axis) > across);
    }
    double crossing(int axis, double across) const;
  };

  std::shared_ptr<const std::vector<Arc>> arcs_;
  std::shared_ptr<const Recipe> recipe_;
  std::vector<Piece> pieces_;
};

}  // namespace lipscat::detail
