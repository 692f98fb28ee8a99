#include "engines/elements/total_field.hpp"

namespace lipscat::detail::elements {

Sampled patches_at(const Piecewise& cells, std::span<const Patch> patches,
                   std::span<const Point> points) {
  Sampled sum = zero_samples(std::ssize(points), 1);
  for (const Patch& patch : patches) {
    const Block block = cells.space().within(patch.area);
    Indices covered;
    std::vector<Point> places;
    for (int n = 0; n < std::ssize(points); ++n) {
      const auto [i, j] = cells.cell_at(points[n]);
      if (!block[0].holds(i) || !block[1].holds(j)) continue;
      covered.push_back(n);
      places.push_back(points[n]);
    }
    const Sampled own = patch.field(places);
    for (int c = 0; c < 3; ++c) sum[c](as_indices(covered), every) += own[c];
  }
  return sum;
}

TotalField::TotalField(const Piecewise& solved, Index k, const KnownFields& known, Block block)
    : regular_(solved.part(k, block)), patches_(known.patches) {
  if (known.smooth.empty()) return;
  const Space& space = solved.space();
  const Fills bare = bare_fills_of(solved.survey().painting(), space);
  Matrix smooth = space.broken(known.smooth_on(solved.survey(), space, block), block);
  for_each_cell(block, [&](int i, int j) {
    if (bare(i, j).is_wall()) space.broken_of(smooth, one_cell(i, j), origin_of(block)).setZero();
  });
  regular_[0] += smooth;
}

Samplings TotalField::rules(bool is_continuous) const {
  std::vector<std::pair<Point, double>> places;
  places.reserve(patches_.size());
  for (const Patch& patch : patches_) places.emplace_back(patch.position, patch.resolution);
  return graded_samplings(regular_.space(), regular_.block(), places, is_continuous);
}

Sampled TotalField::on(const Samplings& rules) const {
  Sampled field = sampled(rules, regular_[0]);
  if (!has_sources()) return field;
  const Sampled rest = patches_at(regular_, patches_, crossings(rules[0].places, rules[1].places));
  for (int c = 0; c < 3; ++c) field[c] += reshaped(rest[c], field[c].rows(), field[c].cols());
  return field;
}

Vector TotalField::values_at(std::span<const Point> points) const {
  return regular_.at(points)[0] + patches_at(regular_, patches_, points)[0];
}

}  // namespace lipscat::detail::elements
