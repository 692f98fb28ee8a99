#include "solver/skeleton.hpp"

#include <utility>

#include "numerics/sketch.hpp"

namespace lipscat::detail {

Skeleton::Skeleton(Index first, Index count, const Input& input) : size_(count * input.leaf_rows) {
  // A run has a rank of a hundred or so, and compressing should save most of its rows.
  constexpr Index most_rows = 800;
  Indices candidates;
  Matrix block;
  if (size_ <= most_rows) {
    block = input.rows(first, count);
    weights_ = input.row_weights.segment(first * input.leaf_rows, size_);
    candidates = first_indices(size_);
    for (int& row : candidates) row += static_cast<int>(first * input.leaf_rows);
  } else {
    halves_.push_back(Skeleton(first, count / 2, input));
    halves_.push_back(Skeleton(first + count / 2, count - count / 2, input));
    block.resize(halves_[0].rank() + halves_[1].rank(), input.column_weights.size());
    for (Skeleton& half : halves_) {
      block.middleRows(std::ssize(candidates), half.rank()) = std::exchange(half.entries_, {});
      candidates.insert(candidates.end(), half.indices_.begin(), half.indices_.end());
    }
    weights_ = joined(halves_[0].weights_, halves_[1].weights_);
  }
  if (block.size() == 0) {
    interpolation_ = {{}, first_indices(block.rows()), RealMatrix(0, block.rows())};
    weights_.resize(0);
  } else {
    Sketch sketch(block.rows(), block.cols());
    sketch.add(block, input.column_weights);
    interpolation_ = sketch.decompose(weights_, input.threshold);
  }
  for (const int k : interpolation_.skeleton) indices_.push_back(candidates[k]);
  entries_ = rows_of(block, interpolation_.skeleton);
}

Matrix Skeleton::spread(const View& x) const {
  Matrix own = interpolation_.spread(x);
  if (halves_.empty()) return own;
  Matrix whole(size_, x.cols());
  whole.topRows(halves_[0].size_) = halves_[0].spread(own.topRows(halves_[0].rank()));
  whole.bottomRows(halves_[1].size_) = halves_[1].spread(own.bottomRows(halves_[1].rank()));
  return whole;
}

Matrix Skeleton::gather(const View& x) const {
  if (halves_.empty()) return interpolation_.gather(x);
  return interpolation_.gather(halves_[0].gather(x.topRows(halves_[0].size_))) +
         interpolation_.gather(halves_[1].gather(x.bottomRows(halves_[1].size_)),
                               halves_[0].rank());
}

}  // namespace lipscat::detail
