// Where b has a corner and a has none, the field's roughest term is known. With the corner at the
// origin, and m = b₁ - b₂ + b₃ - b₄ over the quadrants, it is
//
//   -κ² m u(0)/4a × sign(xy) S(|x|, |y|),   S = y²/2 + Im(z² log z)/π.
//
// S solves ΔS = 1 in a quadrant and vanishes on both axes. Polynomials of degree p get its gradient
// right only to 1/p². So it is taken out, times a weight that vanishes on the far sides of the four
// tiles around the corner (compare Fix, Gulati and Wakoff, J. Comput. Phys. 13, 1973). What is left
// is smoother by one power of r. Any guess of u(0) keeps the equations exact.
#pragma once

#include "engines/elements/space.hpp"
#include "engines/elements/survey.hpp"

namespace lipscat::detail::elements {

class Cusps {
 public:
  /// In a wide tile, a weight ends on a line of the `anchor`. Each space below must have those.
  Cusps(std::shared_ptr<const Survey> survey, const Space& anchor);

  const std::vector<Point>& places() const { return places_; }

  /// A rectangle within the zone that holds them.
  const Rectangle& extent() const { return extent_; }

  // Each of these takes the guesses of u at those places.

  /// Adds -A(f, v) to an array of loads, where f is the sum of the terms.
  void add_load(const Space& space, const View& guesses, MutableView load) const;

  /// Adds the nearest broken polynomial to one on a block.
  void add_projection(const Space& space, Block block, const View& guesses,
                      MutableView broken) const;

  /// Adds the terms of one cell at a point of it to a row, for each column of guesses.
  void add_at(const Space& space, std::array<int, 2> cell, Point point, const View& guesses,
              Sampled& field, Index row) const;

 private:
  /// The integrals of a term with the functions of one cell, if its quadrant has area 1.
  struct Moments {
    RealMatrix stiffness;
    RealMatrix mass;
    RealMatrix legendre;
  };

  /// Calls `visit(number, corner, widths)` for each cusp that covers a cell. The widths are
  /// those of its quadrant, and have a sign.
  template <typename Visit>
  void for_each_around(const Space& space, int i, int j, const Visit& visit) const;

  /// Calls `visit(i, j, amplitude, area, moments)` for each term on each cell of a block.
  template <typename Visit>
  void for_each_term(const Space& space, Block block, const View& guesses,
                     const Visit& visit) const;

  std::shared_ptr<const Survey> survey_;
  std::array<std::vector<std::array<double, 2>>, 2> widths_;  ///< from each end of each strip
  std::vector<Point> places_;
  std::vector<Complex> strengths_;
  Rectangle extent_ = nowhere;
  Eigen::ArrayXXi numbers_;  ///< at the painting's vertices; negative where there is none
  Cache<std::array<double, 7>, Moments> moments_;
};

/// The terms that some fields have taken out.
struct CuspTerms {
  std::shared_ptr<const Cusps> cusps;  ///< null if there are none
  Matrix guesses;                      ///< a column for each field
};

}  // namespace lipscat::detail::elements
