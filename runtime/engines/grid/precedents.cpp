#include "engines/grid/precedents.hpp"

#include "numerics/budget.hpp"

namespace lipscat::detail::grid {
namespace {

/// Nodes that are spread evenly over those where the medium is more than `faint` of its strongest.
Indices spread_nodes(const Vector& strength, double faint, Index count) {
  const double least = faint * faint * strength.cwiseAbs2().maxCoeff();
  Indices nodes = first_indices(strength.size());
  std::erase_if(nodes, [&](int n) { return std::norm(strength[n]) < least; });
  if (std::ssize(nodes) <= count) return nodes;
  // One from each run of them. A fixed place in each run would line up along the grid's columns.
  Indices chosen(count);
  const double run = static_cast<double>(nodes.size()) / static_cast<double>(count);
  for (Index k = 0; k < count; ++k) {
    const double offset = std::fmod(static_cast<double>(k) * std::numbers::phi, 1);
    chosen[k] = nodes[static_cast<std::size_t>((static_cast<double>(k) + offset) * run)];
  }
  return chosen;
}

/// Takes from `columns` their parts along an orthonormal basis.
void remove_parts(const View& basis, MutableView columns) {
  // The products cannot conjugate, so the narrower factor is conjugated first.
  const Matrix parts =
      basis.cols() <= columns.cols()
          ? product(Matrix(basis.conjugate()), View(columns), Transposed::left)
          : Matrix(product(basis, Matrix(columns.conjugate()), Transposed::left).conjugate());
  multiply(columns, basis, parts, 1, -1);
}

}  // namespace

Index Precedents::capacity(double phase, Index wanted) {
  // Some precedents add little to the earlier ones, and a small medium has a few more than 2κR.
  constexpr double spare = 1.3;
  constexpr double extra = 40;
  return static_cast<Index>(spare * std::min(static_cast<double>(wanted), phase + extra));
}

Precedents::Precedents(const Level& level, std::span<const Incident> wanted, double tolerance)
    : level_(level), noise_(budget::precedents * tolerance) {
  // The highest harmonics show only on the medium's rim, which must have enough samples by itself.
  constexpr Index samples_for_each = 5;
  const Index count = std::ssize(wanted);
  const Index most = capacity(level.phase(), count);
  // Conjugates help only once they and the solutions come near to spanning all fields.
  reverses_ = level.is_lossless() && 3 * static_cast<double>(count) > level.phase();
  nodes_ = spread_nodes(level.strength(), tolerance, samples_for_each * most);
  node_weights_ = level.strength()(as_indices(nodes_)).cwiseAbs();
  scattered_.resize(level.grid().size(), most);
  basis_.resize(std::ssize(nodes_) + most, most);
  rests_.setZero(basis_.rows(), count);
  for (Index j = 0; j < count; ++j) {
    rests_.col(j).head(std::ssize(nodes_)) = sampled(level.incident(wanted.subspan(j, 1)));
  }
  norms_ = rests_.colwise().norm().cwiseMax(1e-290);
}

Matrix Precedents::sampled(const Matrix& fields) const {
  return node_weights_.asDiagonal() * rows_of(fields, nodes_);
}

RealVector Precedents::misfits() const {
  return rests_.colwise().norm().transpose().cwiseQuotient(norms_);
}

void Precedents::guess(const Indices& chosen, double worst, MutableView scattered) const {
  const Matrix rests = columns_of(rests_, chosen);
  const auto fits = [&](Index k) { return rests.col(k).norm() <= worst * norms_[chosen[k]]; };
  if (count_ == 0 || std::ranges::none_of(first_indices(rests.cols()), fits)) return;
  const Matrix guesses = product(scattered_.leftCols(count_),
                                 Matrix(rests.middleRows(std::ssize(nodes_), count_) / -noise_));
  for (Index k = 0; k < rests.cols(); ++k) {
    if (fits(k)) scattered.col(k) = guesses.col(k);
  }
}

void Precedents::add(const Indices& chosen, std::span<const Incident> fields, const Matrix& total) {
  // A field that was guessed almost as well as it was solved has nothing to teach.
  constexpr double novel = 30;
  Indices columns = first_indices(total.cols());
  std::erase_if(columns, [&](int k) {
    return !(rests_.col(chosen[k]).norm() > novel * noise_ * norms_[chosen[k]]) ||
           !total.col(k).allFinite();
  });
  if (columns.empty()) return;
  const Matrix solved = columns_of(total, columns);
  const Matrix incident = columns_of(level_.incident(fields), columns);
  keep(incident, solved - incident);
  if (!reverses_ || count_ == scattered_.cols()) return;
  const Matrix reversed = solved.conjugate();
  const Matrix scattered = level_.radiated(reversed);
  keep(reversed - scattered, scattered);
}

void Precedents::keep(const Matrix& incident, const Matrix& scattered) {
  const Index added = std::min(incident.cols(), scattered_.cols() - count_);
  const Matrix samples = sampled(incident);
  auto block = basis_.middleCols(count_, added).setZero();
  for (Index k = 0; k < added; ++k) {
    const double scale = 1 / std::max(samples.col(k).norm(), 1e-290);
    block.col(k).head(samples.rows()) = scale * samples.col(k);
    block(samples.rows() + count_ + k, k) = noise_;
    scattered_.col(count_ + k) = scale * scattered.col(k);
  }
  // Twice is enough to be orthogonal to rounding (Kahan and Parlett).
  for (int pass = 0; pass < 2; ++pass) {
    remove_parts(basis_.leftCols(count_), block);
    for (Index k = 0; k < added; ++k) {
      remove_parts(block.leftCols(k), block.col(k));
      block.col(k).normalize();
    }
  }
  remove_parts(block, rests_);
  count_ += added;
}

}  // namespace lipscat::detail::grid
