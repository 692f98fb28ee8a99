#include "engines/tree/scheme.hpp"

namespace lipscat::detail::tree {
namespace {

/// The places in a box of its lower or upper half's `nodes`.
std::vector<double> in_half(std::vector<double> nodes, int half) {
  for (double& node : nodes) node = (node + half - 0.5) / 2;
  return nodes;
}

}  // namespace

const tables::Table* find_table(int order, NodeFamily family) {
  for (const tables::Table* table : tables::compiled()) {
    if (table->order == order && table->family == name(family)) return table;
  }
  return nullptr;
}

Scheme::Scheme(const tables::Table& source)
    : table(source),
      order(source.order),
      node_count(order * order),
      basis_size(tables::basis_size(order)),
      basis(node_count, basis_size),
      pseudoinverse(basis_size, node_count),
      to_legendre(order, order) {
  for (int i = 0; i < order; ++i) nodes.push_back(table.nodes()[i]);
  for (int degree = 0; degree < order; ++degree) {
    for (int b = 0; b <= degree; ++b) degrees.push_back({degree - b, b});
  }
  const RealMatrix values = legendre_values(nodes, order);
  for (int l = 0; l < basis_size; ++l) {
    const tables::Row row = table.pseudoinverse(l);
    const double unit = row.unit();
    for (int n = 0; n < node_count; ++n) {
      basis(n, l) = values(n % order, degrees[l][0]) * values(n / order, degrees[l][1]);
      pseudoinverse(l, n) = unit * static_cast<double>(row.mantissas()[n]);
    }
  }
  weights = pseudoinverse.row(0);

  const Quadrature gauss = gauss_rule(order);
  const RealMatrix projection = legendre_projection(gauss, order);
  multiply(to_legendre, projection, interpolation(nodes, gauss.nodes));
  derivative = values.lazyProduct(legendre_derivative(order)).eval().lazyProduct(to_legendre);
  std::array<RealMatrix, 2> halves;
  for (const int half : {0, 1}) {
    to_half[half] = interpolation(nodes, in_half(nodes, half));
    halves[half].resize(order, order);
    multiply(halves[half], projection, legendre_values(in_half(gauss.nodes, half), order));
  }
  for (int k = 0; k < 4; ++k) {
    to_child[k] = RealMatrix::NullaryExpr(basis_size, basis_size, [&](Index to, Index from) {
      return halves[k % 2](degrees[to][0], degrees[from][0]) *
             halves[k / 2](degrees[to][1], degrees[from][1]);
    });
  }

  node_images = Images(node_count, [&](Symmetry symmetry, int node) {
    const int i = symmetry.flip_x ? order - 1 - node % order : node % order;
    const int j = symmetry.flip_y ? order - 1 - node / order : node / order;
    return Image{symmetry.exchange ? j + order * i : i + order * j, 1};
  });
  function_images = Images(basis_size, [&](Symmetry symmetry, int l) {
    const auto [a, b] = degrees[l];
    const int flips = (symmetry.flip_x ? a : 0) + (symmetry.flip_y ? b : 0);
    return Image{symmetry.exchange ? tables::basis_index(b, a) : l, flips % 2 == 0 ? 1.0F : -1.0F};
  });
}

std::vector<Point> Scheme::points(const Box& box) const {
  std::vector<Point> result;
  result.reserve(node_count);
  for (const double y : nodes) {
    for (const double x : nodes) result.push_back(box.from_local({x, y}));
  }
  return result;
}

Matrix Scheme::values_on_child(int k, const Matrix& values) const {
  return tensor_apply(to_half[k % 2], to_half[k / 2], values);
}

double Scheme::tail_weight(int n) const {
  // The degree before the last stands in where symmetry makes the last one vanish.
  constexpr std::array<double, 3> by_shortfall = {1, 0.1, 0};
  return by_shortfall[std::min(2, order - 1 - std::max(n % order, n / order))];
}

}  // namespace lipscat::detail::tree

std::vector<lipscat::TableInfo> lipscat::compiled_tables() {
  std::vector<TableInfo> infos;
  for (const tables::Table* table : tables::compiled()) {
    for (const NodeFamily family :
         {NodeFamily::gauss, NodeFamily::chebyshev, NodeFamily::uniform}) {
      if (table->family != name(family)) continue;
      infos.push_back(
          {table->order, family, table->max_kappa_l, table->words.size_bytes(), table->error_ulps});
    }
  }
  return infos;
}
