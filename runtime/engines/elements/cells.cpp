#include "engines/elements/cells.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

Complex inverse_of(Complex z) { return std::conj(z) / std::norm(z); }

/// The eight nodes of the outline that the bubble (x, y) couples to, in ascending order.
std::array<std::array<int, 2>, 8> around_bubble(int x, int y, int p, int q) {
  return {{{0, 0}, {x, 0}, {p, 0}, {0, y}, {p, y}, {0, q}, {x, q}, {p, q}}};
}

}  // namespace

Condensation::Condensation(const Painting& painting, const Space& space, const Form& form,
                           Complex mass_factor)
    : painting_(painting), space_(space), form_(form), mass_factor_(mass_factor) {
  for (const std::optional<Wall>& wall : painting.problem().medium.walls()) {
    has_admittance_ = has_admittance_ || (wall && wall->admittance().value_or(0) != 0.0);
  }
  dense_.resize(number(0, space[1].size()));
}

std::array<Complex, 3> Condensation::scales(int i, int j) const {
  const Fill& own = fill(i, j);
  const Complex wavenumber = painting_.problem().wavenumber;
  const Complex across = space_[0][i].width();
  const Complex up = space_[1][j].width();
  return {own.a * up * inverse_of(across), own.a * across * inverse_of(up),
          wavenumber * wavenumber * own.b() * mass_factor_ * across * up};
}

/// Calls `visit(x, y, inverse, couplings)` with the inverse of each bubble's diagonal entry, and
/// its entries with the nodes of `around_bubble`.
template <typename Visit>
void Condensation::for_each_bubble(int i, int j, const Visit& visit) const {
  const auto [alpha, beta, gamma] = scales(i, j);
  const RealMatrix& mx = space_[0].basis(i).mass;
  const RealMatrix& my = space_[1].basis(j).mass;
  const int p = space_[0][i].order;
  const int q = space_[1][j].order;
  for (int y = 1; y < q; ++y) {
    const Complex of_sides = beta - gamma * my(y, y);
    const Complex below = -gamma * my(0, y);
    const Complex above = -gamma * my(q, y);
    for (int x = 1; x < p; ++x) {
      const Complex of_ends = alpha - gamma * mx(x, x);
      visit(
          x, y, inverse_of(alpha * my(y, y) + of_sides * mx(x, x)),
          std::array{below * mx(0, x), of_ends * my(0, y), below * mx(p, x), of_sides * mx(0, x),
                     of_sides * mx(p, x), above * mx(0, x), of_ends * my(q, y), above * mx(p, x)});
    }
  }
}

void Condensation::condense_constant(int i, int j, Matrix& matrix) const {
  const std::array<Complex, 3> own = scales(i, j);
  const Basis& across = space_[0].basis(i);
  const Basis& up = space_[1].basis(j);
  const int p = across.order;
  const int q = up.order;
  for_each_on_outline(p, q, [&](int column, int x, int y) {
    const double* mx = &across.mass(0, x);
    const double* kx = &across.stiffness(0, x);
    Complex* entries = &matrix(0, column);
    for (int row_y = y; row_y <= q; ++row_y) {
      const double my = up.mass(row_y, y);
      const Complex of_kx = own[0] * my;
      const Complex of_mx = own[1] * up.stiffness(row_y, y) - own[2] * my;
      int row = on_outline(0, row_y, p, q);
      for (int row_x = 0; row_x <= p; row_x += row_y == 0 || row_y == q ? 1 : p) {
        entries[row++] = of_kx * kx[row_x] + of_mx * mx[row_x];
      }
    }
  });
  const int top = on_outline(0, q, p, q);
  for_each_bubble(
      i, j, [&](int x, int y, Complex inverse, const std::array<Complex, 8>& couplings) {
        const std::array places = {0, x, p, p + 2 * y - 1, p + 2 * y, top, top + x, top + p};
        for (int column = 0; column < 8; ++column) {
          const Complex response = couplings[column] * inverse;
          Complex* entries = &matrix(0, places[column]);
          for (int row = column; row < 8; ++row) entries[places[row]] -= couplings[row] * response;
        }
      });
}

void Condensation::condense_formula(int i, int j, Matrix& matrix) {
  const int p = space_[0][i].order;
  const int q = space_[1][j].order;
  Dense& own = *(dense_[number(i, j)] = std::make_unique<Dense>());
  for (int n = 0; n < (p + 1) * (q + 1); ++n) {
    (n % (p + 1) % p == 0 || n / (p + 1) % q == 0 ? own.outline : own.bubbles).push_back(n);
  }
  const Matrix whole = form_.matrix_of(i, j, mass_factor_);
  const Matrix entries = whole(as_indices(own.bubbles), as_indices(own.outline));
  own.factors = Lu(whole(as_indices(own.bubbles), as_indices(own.bubbles)));
  own.factors.solve(own.coupling = entries);
  matrix = whole(as_indices(own.outline), as_indices(own.outline));
  multiply(matrix, entries, own.coupling, 1, -1, Transposed::left);
}

void Condensation::add_walls(int i, int j, Matrix& matrix) const {
  std::vector<WallSide> sides;
  add_wall_sides(fills_of(painting_, space_), space_.all(), i, j, sides);
  const std::array orders = {space_[0][i].order, space_[1][j].order};
  for (const WallSide& side : sides) {
    const int along = 1 - side.normal;
    const auto place = [&](int k) {
      std::array<int, 2> node = {};
      node[along] = k;
      node[side.normal] = side.end * orders[side.normal];
      return on_outline(node[0], node[1], orders[0], orders[1]);
    };
    const Complex factor = Complex(0, -1) * painting_.problem().wavenumber * side.wall->admittance *
                           space_[along][side.cell[along]].width();
    const RealMatrix& mass = space_[along].basis(side.cell[along]).mass;
    for (int n = 0; n <= orders[along]; ++n) {
      for (int m = n; m <= orders[along]; ++m) matrix(place(m), place(n)) += factor * mass(m, n);
    }
  }
}

void Condensation::condense(int i, int j, Matrix& matrix) {
  if (fill(i, j).is_wall()) return void(matrix.setZero());
  if (fill(i, j).varies()) {
    condense_formula(i, j, matrix);
  } else {
    condense_constant(i, j, matrix);
  }
  if (has_admittance_) add_walls(i, j, matrix);
}

// Two rows of cells that are not neighbours share no node.
void Condensation::reduce(MutableView values) const {
  for (const int parity : {0, 1}) {
    parallel_for((space_[1].size() + 1 - parity) / 2, [&](Index half) {
      const int j = 2 * static_cast<int>(half) + parity;
      for (int i = 0; i < space_[0].size(); ++i) {
        auto own = space_.nodes_of(values, one_cell(i, j));
        if (const Dense* dense = dense_[number(i, j)].get()) {
          Vector all = own.reshaped();
          all(as_indices(dense->outline)) -=
              product(dense->coupling, rows_of(all, dense->bubbles), Transposed::left);
          own = reshaped(all, own.rows(), own.cols());
        } else if (!fill(i, j).is_wall()) {
          for_each_bubble(i, j, [&](int x, int y, Complex inverse, const auto& couplings) {
            const auto nodes = around_bubble(x, y, space_[0][i].order, space_[1][j].order);
            const Complex response = own(x, y) * inverse;
            for (int k = 0; k < 8; ++k) own(nodes[k][0], nodes[k][1]) -= couplings[k] * response;
          });
        }
      }
    });
  }
}

void Condensation::complete(MutableView values) const {
  parallel_for(space_[1].size(), [&](Index row) {
    const int j = static_cast<int>(row);
    for (int i = 0; i < space_[0].size(); ++i) {
      auto own = space_.nodes_of(values, one_cell(i, j));
      if (const Dense* dense = dense_[number(i, j)].get()) {
        const Vector all = own.reshaped();
        Matrix bubbles = rows_of(all, dense->bubbles);
        dense->factors.solve(bubbles);
        multiply(bubbles, dense->coupling, rows_of(all, dense->outline), 1, -1);
        own.block(1, 1, own.rows() - 2, own.cols() - 2) =
            reshaped(bubbles, own.rows() - 2, own.cols() - 2);
      } else if (!fill(i, j).is_wall()) {
        for_each_bubble(i, j, [&](int x, int y, Complex inverse, const auto& couplings) {
          const auto nodes = around_bubble(x, y, space_[0][i].order, space_[1][j].order);
          Complex rest = own(x, y);
          for (int k = 0; k < 8; ++k) rest -= couplings[k] * own(nodes[k][0], nodes[k][1]);
          own(x, y) = rest * inverse;
        });
      }
    }
  });
}

}  // namespace lipscat::detail::elements
