// The medium within a box, on the coarsest tensor grid whose cells each hold one material: one
// value, one formula or one wall. That grid's columns and rows are called strips, and its cells
// tiles, to tell them from those of a mesh.
#pragma once

#include "engines/problem.hpp"
#include "medium/copies.hpp"

namespace lipscat::detail::elements {

/// The coefficients of ∇·(a∇u) + κ²bu = 0, relative to the background's.
struct Coefficients {
  Complex a = 1;
  Complex excess = 0;  ///< b - 1, which keeps the digits of a faint contrast

  Complex b() const { return 1.0 + excess; }
  bool operator==(const Coefficients&) const = default;
};

/// What a tile holds. In a wall, a and b are zero. Where they vary, they are the centre's.
struct Fill : Coefficients {
  enum class Kind : char { constant, varying, soft, hard };

  Complex admittance = 0;  ///< of a wall that is not soft
  int region = -1;         ///< among the painting's, or none for the background
  Kind kind = Kind::constant;

  bool is_wall() const { return kind == Kind::soft || kind == Kind::hard; }
  bool varies() const { return kind == Kind::varying; }
  bool operator==(const Fill&) const = default;
};

using Lines = std::array<std::vector<double>, 2>;

class Painting {
 public:
  /// The lines that the parts need. Throws `Refusal` unless all of their sides lie along the axes.
  static Lines lines_for(const Problem& problem, const Rectangle& box);

  /// Of those `lines`, it keeps the ones across which something changes. It adds the `breaks`.
  Painting(std::shared_ptr<const Problem> problem, const Rectangle& box, Lines lines,
           const Lines& breaks = {});

  const Problem& problem() const { return *problem_; }
  const Rectangle& box() const { return box_; }
  const std::vector<double>& lines(int axis) const { return lines_[axis]; }
  int strips(int axis) const { return static_cast<int>(lines_[axis].size()) - 1; }

  /// The strip that holds a place, or else the nearest.
  int strip_at(int axis, double place) const;

  Rectangle tile(int i, int j) const {
    return {{lines_[0][i], lines_[1][j]}, {lines_[0][i + 1], lines_[1][j + 1]}};
  }
  const Fill& operator()(int i, int j) const { return fills_[i + std::size_t{1} * j * strips(0)]; }

  /// What a row would hold with the layers alone.
  const Fill& bare(int j) const { return bare_[j]; }

  /// Whether any tile of a strip varies.
  bool varies(int axis, int strip) const { return varies_[axis][strip] != 0; }

  const std::vector<PaintedRegion>& regions() const { return regions_; }
  std::optional<std::size_t> part_of(const Fill& fill) const {
    return fill.region < 0 ? std::nullopt : std::optional(regions_[fill.region].part);
  }

  /// A region's coefficients at points of it.
  std::vector<Coefficients> evaluate(int region, std::vector<Point> points) const;

  /// A tile's, as they are at the point of it that is nearest to this one.
  Coefficients near(int i, int j, Point point) const;

  /// Places that are closer than this are not told apart.
  double rounding(double place) const;

 private:
  void paint();
  void drop_idle_lines(int axis, const std::vector<double>& kept);

  std::shared_ptr<const Problem> problem_;
  Rectangle box_;
  double size_;  ///< of the bounded parts
  Lines lines_;
  std::vector<PaintedRegion> regions_;
  std::vector<std::array<BatchFunction, 2>> functions_;  ///< each region's q and a
  std::vector<Fill> fills_;
  std::vector<Fill> bare_;
  std::array<std::vector<char>, 2> varies_;
};

}  // namespace lipscat::detail::elements
