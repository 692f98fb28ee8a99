// The symmetries of a square. The Green function shares them, so a matrix between two boxes follows
// from the one whose offset lies in the first octant.
#pragma once

#include <vector>

#include "medium/plane.hpp"

namespace lipscat::detail {

/// One of the eight: reflections, and then perhaps an exchange of the axes.
struct Symmetry {
  bool flip_x = false;
  bool flip_y = false;
  bool exchange = false;

  /// The one that takes `point` into the octant 0 ≤ y ≤ x.
  static Symmetry toward_octant(Point point) {
    return {point.x < 0, point.y < 0, std::abs(point.x) < std::abs(point.y)};
  }
  Point operator()(Point point) const {
    return on_axis(exchange ? 1 : 0, flip_x ? -point.x : point.x, flip_y ? -point.y : point.y);
  }
};

/// For a symmetry S, function k of a set has the image for which f_k(y) = sign · f_index(Sy). A
/// node has the node to which S takes it, and the sign 1.
struct Image {
  int index;
  float sign;
};

/// The images of a whole set under each symmetry.
class Images {
 public:
  Images() = default;

  template <typename ImageOf>
  Images(int count, const ImageOf& image_of) {
    for (int s = 0; s < 8; ++s) {
      const Symmetry symmetry = {s % 2 == 1, s / 2 % 2 == 1, s / 4 == 1};
      for (int k = 0; k < count; ++k) all_[s].push_back(image_of(symmetry, k));
    }
  }

  const std::vector<Image>& operator[](Symmetry symmetry) const {
    return all_[(symmetry.flip_x ? 1 : 0) + (symmetry.flip_y ? 2 : 0) +
                (symmetry.exchange ? 4 : 0)];
  }

 private:
  std::array<std::vector<Image>, 8> all_;
};

}  // namespace lipscat::detail
