#include "radiation/expansions.hpp"

#include <algorithm>
#include <tuple>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// Dense translations of longer expansions cost more than the pairs of smaller boxes that they
/// save.
constexpr double max_expansion_kappa_l = 100;

/// Products are at most this wide, to stay in the cache.
constexpr Index batch_columns = 256;

/// The two levels and the offset in the first octant, which decide a transfer's matrix.
using TransferGeometry = std::tuple<int, int, double, double>;

/// A transfer, and the symmetry that takes its offset into the first octant.
struct TurnedTransfer : Transfer {
  Symmetry symmetry;
};

void apply_equal(std::span<const TurnedTransfer> transfers, const Matrix& matrix, Slot input,
                 Slot output) {
  const Index width = (transfers[0].from->*input.member).cols();
  const Index per_batch =
      std::min(std::max<Index>(1, batch_columns / width), std::ssize(transfers));
  Matrix packed(matrix.cols(), per_batch * width);
  Matrix result(matrix.rows(), per_batch * width);
  for (Index first = 0; first < std::ssize(transfers); first += per_batch) {
    const auto batch = transfers.subspan(first, std::min(per_batch, std::ssize(transfers) - first));
    Complex* to = packed.data();
    for (const TurnedTransfer& transfer : batch) {
      const Complex* from = (transfer.from->*input.member).data();
      const auto images = std::span(input.images[transfer.symmetry]).first(packed.rows());
      for (Index j = 0; j < width; ++j, to += packed.rows()) {
        for (const auto [index, sign] : images) to[index] = double{sign} * *from++;
      }
    }
    const Index columns = std::ssize(batch) * width;
    multiply(result.leftCols(columns), matrix, packed.leftCols(columns));
    const Complex* from = result.data();
    for (const TurnedTransfer& transfer : batch) {
      Matrix& sum = transfer.to->*output.member;
      if (sum.size() == 0) sum.setZero(result.rows(), width);
      to = sum.data();
      const auto images = std::span(output.images[transfer.symmetry]).first(result.rows());
      for (Index j = 0; j < width; ++j, from += result.rows()) {
        for (const auto [index, sign] : images) *to++ += double{sign} * from[index];
      }
    }
  }
}

/// Term k is cos nθ or sin nθ. The flips take θ to π - θ and to -θ, and the exchange to π/2 - θ.
Image image_of_term(Symmetry symmetry, int k) {
  const int n = k / 2;
  const int sine = k % 2;
  int negations = (symmetry.flip_x ? n + sine : 0) + (symmetry.flip_y ? sine : 0);
  if (symmetry.exchange) negations += n / 2 + (n % 2 == 0 ? sine : 0);
  return {symmetry.exchange && n % 2 == 1 ? 2 * n + 1 - sine : k,
          negations % 2 == 0 ? 1.0F : -1.0F};
}

}  // namespace

Cell& Forest::child(Cell& parent, int k) {
  if (parent.children[k] == nullptr) {
    parent.children[k] = &cells_.emplace_back();
    parent.children[k]->box = parent.box.child(k);
    parent.children[k]->parent = &parent;
  }
  return *parent.children[k];
}

Cell& Forest::at(const Box& box) {
  const Box top = Box::around(box.center(), top_level_);
  Cell*& root = by_box_[top];
  if (root == nullptr) {
    root = roots_.emplace_back(&cells_.emplace_back());
    root->box = top;
  }
  Cell* cell = root;
  while (cell->box.level < box.level) cell = &child(*cell, cell->box.child_toward(box.center()));
  return *cell;
}

void apply_transfers(std::vector<Transfer> transfers, Slot input, Slot output,
                     const std::function<TransferMatrix(const Box&, const Box&)>& make) {
  // Each thread takes all the transfers into some of the cells.
  const Index threads = available_threads();
  if (threads > 1) {
    std::stable_sort(transfers.begin(), transfers.end(),
                     [](const Transfer& a, const Transfer& b) { return a.to->box < b.to->box; });
  }
  std::vector<std::vector<Transfer>> shares(threads);
  for (Index i = 0, share = 0; i < std::ssize(transfers); ++i) {
    if (i > 0 && transfers[i].to != transfers[i - 1].to) {
      share = i * threads / std::ssize(transfers);
    }
    shares[share].push_back(transfers[i]);
  }
  parallel_for(threads, [&](Index k) {
    std::map<TransferGeometry, std::vector<TurnedTransfer>> groups;
    for (const auto [from, to] : shares[k]) {
      const Point offset = to->box.center() - from->box.center();
      const Symmetry symmetry = Symmetry::toward_octant(offset);
      const auto [x, y] = symmetry(offset);
      groups[{from->box.level, to->box.level, x, y}].push_back({{from, to}, symmetry});
    }
    for (const auto& [key, equal] : groups) {
      const auto [from_level, to_level, x, y] = key;
      const TransferMatrix matrix = make({from_level, 0, 0}, {to_level, x, y});
      apply_equal(equal, matrix.index() == 0 ? std::get<0>(matrix) : *std::get<1>(matrix), input,
                  output);
    }
  });
}

std::map<int, std::vector<Transfer>> links(Forest& forest, bool upward,
                                           const std::function<bool(const Cell&)>& wanted) {
  std::map<int, std::vector<Transfer>> by_level;
  for (Cell& cell : forest.cells()) {
    if (cell.parent == nullptr || !wanted(cell)) continue;
    by_level[upward ? -cell.box.level : cell.box.level].push_back(
        upward ? Transfer{&cell, cell.parent} : Transfer{cell.parent, &cell});
  }
  return by_level;
}

Expansions::Expansions(Complex wavenumber, double accuracy)
    : wavenumber_(wavenumber), digits_(-std::log10(accuracy)) {
  while (std::abs(wavenumber) * Box{top_level_}.size() > max_expansion_kappa_l) ++top_level_;
  images_ = Images(term_count(order(top_level_)), image_of_term);
}

// Small boxes gain a digit with every 2.6 terms, and large ones follow the excess bandwidth rule.
int Expansions::order(int level) const {
  const double z = std::abs(wavenumber_) * Box{level}.size() / std::numbers::sqrt2;
  return 2 + static_cast<int>(
                 std::max(2.6 * digits_ + z / 2, z + 1.9 * std::cbrt(digits_ * digits_ * z)));
}

Matrix Expansions::translation(WaveKind kind, const Box& from, const Box& to) const {
  return waves(from.level)
      .translation(kind, order(from.level), {to.x - from.x, to.y - from.y}, waves(to.level),
                   order(to.level));
}

Matrix Expansions::shift(const Box& child, const Box& parent) const {
  return translation(WaveKind::regular, parent, child);
}

Matrix Expansions::convert(const Box& source, const Box& target) const {
  return translation(WaveKind::outgoing, source, target).transpose();
}

}  // namespace lipscat::detail
