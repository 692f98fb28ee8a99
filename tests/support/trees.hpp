// Random level-restricted trees, made without the mesher.
#pragma once

#include <algorithm>

#include "engines/tree/mesh.hpp"
#include "support/samples.hpp"

namespace lipscat::testing {

/// Starts from the uniform tree of `level`, splits leaves at random, and restores the restriction.
inline std::vector<detail::Box> random_tree(Random& random, int level, int splits) {
  std::vector<detail::Box> boxes = {{}};
  const auto split = [&](std::ptrdiff_t index) {
    const detail::Box box = boxes[index];
    boxes.erase(boxes.begin() + index);
    for (int k = 0; k < 4; ++k) boxes.push_back(box.child(k));
  };
  while (boxes[0].level < level) split(0);
  // The newest leaves are picked half of the time, which makes the tree deep.
  for (int k = 0; k < splits; ++k) {
    split(std::ssize(boxes) - 1 - random.below(k % 2 == 0 ? std::ssize(boxes) : 4));
  }
  const auto too_coarse = [&](const detail::Box& box) {
    return std::any_of(boxes.begin(), boxes.end(), [&](const auto& other) {
      return other.level > box.level + 1 && gap(box, other) == 0;
    });
  };
  for (auto found = boxes.begin();
       (found = std::find_if(boxes.begin(), boxes.end(), too_coarse)) != boxes.end();) {
    split(found - boxes.begin());
  }
  return boxes;
}

}  // namespace lipscat::testing
