// The weak form of the equation on a block of cells:
//
//   A(u, v) = ∫ a ∇u·∇v - κ² b u v  -  iκ ∮ Y u v,
//
// where the last integral is over the walls that have an admittance Y. Nothing is conjugated, so
// the matrix is symmetric. It is applied through the values at Gauss points, and never assembled.
#pragma once

#include "engines/elements/painting.hpp"
#include "engines/elements/space.hpp"
#include "medium/incident.hpp"

namespace lipscat::detail::elements {

/// What each cell of a mesh holds.
using Fills = std::function<const Fill&(int i, int j)>;

Fills fills_of(const Painting& painting, const Space& space);

/// The same for the layers alone.
Fills bare_fills_of(const Painting& painting, const Space& space);

/// A side of an open cell, on a wall that has an admittance.
struct WallSide {
  std::array<int, 2> cell;
  int normal;  ///< the axis across it
  int end;     ///< 0 for the cell's lower side on that axis, and 1 for its upper
  const Fill* wall;
};

/// Those of one cell, toward its neighbours in a block.
void add_wall_sides(const Fills& fills, Block block, int i, int j, std::vector<WallSide>& sides);

/// A rule on a block, along each axis.
using Samplings = std::array<Sampling, 2>;

/// The least rules that integrate the form.
Samplings gauss_samplings(const Painting& painting, const Space& space, Block block);

/// Rules that also integrate a field with sources at the `places`, down to those distances from
/// them. Their functions are the basis, or else Legendre's.
Samplings graded_samplings(const Space& space, Block block,
                           std::span<const std::pair<Point, double>> places, bool is_continuous);

/// A field's values and derivatives at the rules' points, with a row for each x.
Sampled sampled(const Samplings& rules, const View& coefficients);

class Form {
 public:
  /// Gives a and b in a cell, from the medium's coefficients there.
  using Weights = std::function<std::array<Complex, 2>(int i, int j, const Coefficients& actual)>;

  /// The integral over the area alone. The space must outlive it.
  Form(const Painting& painting, const Space& space, Block block, Samplings rules,
       const Weights& weights);

  /// Adds the integral over the walls that `fills` has, times a factor.
  void add_walls(const Fills& fills, double factor);

  const Samplings& rules() const { return rules_; }

  /// A(u, v) for each basis function v of the block.
  Matrix apply(const View& coefficients) const;

  /// The same without the walls, for a u that is given at the rules' points.
  Matrix tested(Sampled field) const;

  /// The imaginary part of A(u, ū) times a factor, without the walls.
  double imaginary_part(const Sampled& field, Complex factor) const;

  /// A cell's own matrix without the walls, with x running fastest. Its rules must be the rich
  /// ones.
  Matrix matrix_of(int i, int j, Complex mass_factor) const;

 private:
  const Space& space_;
  Block block_;
  Complex wavenumber_;
  Samplings rules_;
  Sampled weights_;  ///< of u v and of each product of slopes on the reference cell, at each point
  std::vector<std::pair<WallSide, Complex>> walls_;  ///< with -iκY
};

/// The weights of the medium itself.
inline std::array<Complex, 2> actual_weights(int /*i*/, int /*j*/, const Coefficients& actual) {
  return {actual.a, actual.b()};
}

}  // namespace lipscat::detail::elements
