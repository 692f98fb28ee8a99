// Fields that are polynomials on each cell of a block, and need not be continuous. They may have
// the terms of some cusps as well.
#pragma once

#include "engines/elements/cusps.hpp"

namespace lipscat::detail::elements {

class Piecewise {
 public:
  /// That many fields, whose polynomials are zero.
  Piecewise(std::shared_ptr<const Survey> survey, std::shared_ptr<const Space> space, Block block,
            Index count, CuspTerms terms = {});

  const Survey& survey() const { return *survey_; }
  const Space& space() const { return *space_; }
  Block block() const { return block_; }
  Index count() const { return columns_.cols(); }
  Index column_size() const { return columns_.rows() + terms_.guesses.rows(); }

  /// One field's coefficients, as `Space` lays out a broken polynomial.
  Eigen::Map<const Matrix> operator[](Index k) const {
    return {columns_.col(k).data(), sizes_[0], sizes_[1]};
  }
  Eigen::Map<Matrix> operator[](Index k) { return {columns_.col(k).data(), sizes_[0], sizes_[1]}; }

  /// One of them on a smaller block, with the nearest polynomials in place of its cusps.
  Piecewise part(Index k, Block block) const;

  /// Their sums with the weights in each column.
  Piecewise combined(const Matrix& weights) const;

  /// Sets the fields from that one on.
  void assign(Index first, const Piecewise& some);

  /// Adds to one what lies within the block of a broken polynomial on another.
  void add(Index k, Block other, const View& coefficients);

  /// The cell that holds a point, or else the nearest. On a line it is one outside the walls.
  std::array<int, 2> cell_at(Point point) const;

  Sampled at(std::span<const Point> points) const;

  /// The transpose of that for the polynomials, which it adds to their coefficients.
  void spread(std::span<const Point> points, const Sampled& weights);

 private:
  /// Legendre's polynomials and their derivatives at a point, along each axis.
  struct Probe {
    Block cell;
    std::array<RealVector, 2> values;
    std::array<RealVector, 2> slopes;
  };

  void place(Point point, Probe& probe) const;

  std::shared_ptr<const Survey> survey_;
  std::shared_ptr<const Space> space_;
  Block block_;
  std::array<Index, 2> sizes_ = {};
  Matrix columns_;
  CuspTerms terms_;
};

}  // namespace lipscat::detail::elements
