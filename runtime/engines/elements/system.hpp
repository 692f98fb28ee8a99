// The equations of one mesh, factored: A(u, v) = L(v) for each basis function v that is free.
//
// A block of cells may resonate by itself, as round sizes and wavenumbers make it do, and its pivot
// then vanishes. So what is factored has a trace of loss, and iterative refinement removes that.
#pragma once

#include "engines/elements/cells.hpp"
#include "solver/dissection.hpp"

namespace lipscat::detail::elements {

/// 1 for each node of a block that belongs to a `chosen` cell of it, and 0 for the others.
RealMatrix nodes_of_cells(const Space& space, Block block,
                          const std::function<bool(int i, int j)>& chosen);

class System {
 public:
  /// Takes what is left of the residual on the rim to the correction there. It also gets the
  /// solutions so far.
  using Closure = std::function<void(Matrix& on_rim, const Matrix& so_far)>;

  /// With a period, the rim is left to a closure. Otherwise the field is zero on it. The painting
  /// must outlive it.
  System(const Painting& painting, std::shared_ptr<const Space> space);

  const Space& space() const { return *space_; }
  const std::shared_ptr<const Space>& shared_space() const { return space_; }
  const Dissection& dissection() const { return dissection_; }

  /// 1 for each node that is an unknown, and 0 for those of soft walls, within walls and on the
  /// rim.
  const RealMatrix& is_free() const { return is_free_; }

  /// Each column is an array of coefficients. `fields` comes with the values of the nodes that are
  /// not free. Returns about the error that is left in each, which is aimed at `accuracy` times its
  /// size. If that is not `measured`, a first solve is taken to be good enough where it should be.
  std::vector<double> solve(const Matrix& loads, Matrix& fields, double accuracy, bool measured,
                            const Closure& closure = {}) const;

 private:
  RealMatrix find_free() const;
  void condense(int i, int j, Matrix& matrix);

  const Painting& painting_;
  std::shared_ptr<const Space> space_;
  RealMatrix is_free_;
  Form form_;
  Condensation cells_;
  Dissection dissection_;
};

}  // namespace lipscat::detail::elements
