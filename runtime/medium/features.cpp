#include "medium/features.hpp"

#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "numerics/cache.hpp"

namespace lipscat::detail {
namespace {

/// What a `BatchFunction` holds if its features are known.
struct FunctionWithFeatures {
  BatchFunction function;
  FeatureFinder finder;
  std::shared_ptr<const Cache<std::array<double, 4>, Features>> found;

  void operator()(std::span<const Point> points, std::span<Complex> values) const {
    function(points, values);
  }
};

Features features_of_material(const Medium& medium, std::size_t part, const Rectangle& area) {
  Features features = features_of(medium.parts()[part].contrast, area);
  features.include(features_of(medium.coefficients()[part], area));
  return features;
}

/// Rectangles around the narrow features of one part, outer ones first.
class Closeups {
 public:
  Closeups(const Medium& medium, std::size_t part) : medium_(medium), part_(part) {
    look_within(bounds(medium.parts()[part].region), 0);
  }

  std::vector<Rectangle> rectangles;
  std::optional<Point> neglected;

 private:
  void look_within(const Rectangle& area, int depth) {
    // A close-up reaches this far from its feature, over the sides of the area. That is twice the
    // width of the broadest one that is called narrow.
    constexpr double reach = 1.0 / 256;
    // Each close-up is scanned as a whole region is, so their number is limited.
    constexpr std::size_t most = 12;
    // The third finds features of 1e-9, and a fourth would be at the mercy of rounding.
    constexpr int deepest = 3;
    const Features features = features_of_material(medium_, part_, area);
    for (const Point point : features.on_thin_lines) {
      if (!is_visible(point)) continue;
      neglected = point;
      return;
    }
    const Point half = reach * (area.upper - area.lower);
    std::vector<Rectangle> own;
    for (const Point point : features.in_spots) {
      const Rectangle near = {point - 0.5 * half, point + 0.5 * half};
      const auto shows_it = [&](const Rectangle& r) { return holds(near, center(r)); };
      if (std::any_of(own.begin(), own.end(), shows_it) || !is_visible(point)) continue;
      const Rectangle closeup = {point - half, point + half};
      const bool is_too_many = rectangles.size() + own.size() == most;
      if (is_too_many || depth == deepest || !is_clear(closeup)) {
        neglected = point;
        if (is_too_many) return;
      } else {
        own.push_back(closeup);
      }
    }
    rectangles.insert(rectangles.end(), own.begin(), own.end());
    for (const Rectangle& closeup : own) look_within(closeup, depth + 1);
  }

  bool is_visible(Point point) const { return part_at(medium_, point) == part_; }

  /// Whether the part fills the rectangle, and no later one reaches into it.
  bool is_clear(const Rectangle& rectangle) const {
    const auto parts = medium_.parts().subspan(part_);
    // Under a period, the copy of a later part might.
    if (medium_.period() && parts.size() > 1) return false;
    return std::none_of(parts.begin(), parts.end(), [&](const Medium::Part& part) {
      return outline_enters(part.region, rectangle);
    });
  }

  const Medium& medium_;
  std::size_t part_;
};

}  // namespace

void Features::include(const Features& other) {
  lines = std::max(lines, other.lines);
  in_spots.insert(in_spots.end(), other.in_spots.begin(), other.in_spots.end());
  on_thin_lines.insert(on_thin_lines.end(), other.on_thin_lines.begin(), other.on_thin_lines.end());
}

BatchFunction with_features(BatchFunction function, FeatureFinder finder) {
  return FunctionWithFeatures{std::move(function), std::move(finder),
                              std::make_shared<Cache<std::array<double, 4>, Features>>()};
}

BatchFunction with_features_of(BatchFunction function, std::vector<Coefficient> inputs) {
  return with_features(std::move(function), [inputs = std::move(inputs)](const Rectangle& area) {
    Features all = {0};
    for (const Coefficient& input : inputs) all.include(features_of(input, area));
    return all;
  });
}

Features features_of(const Coefficient& coefficient, const Rectangle& area) {
  if (constant(coefficient)) return {0};
  const auto* function = std::get_if<BatchFunction>(&coefficient.form());
  const auto* known = function != nullptr ? function->target<FunctionWithFeatures>() : nullptr;
  if (known == nullptr) return {};
  return known->found->get({area.lower.x, area.lower.y, area.upper.x, area.upper.y},
                           [&] { return known->finder(area); });
}

double lines_to_scan(const Medium& medium, std::size_t part) {
  // Fewer would place a feature only coarsely, and save nothing that matters.
  constexpr double fewest = 128;
  const Region& region = medium.parts()[part].region;
  const Rectangle limits = bounds(region);
  // Other outlines may be thin themselves, or leave only a sliver of this part.
  const auto covers = [&](const Medium::Part& later) {
    return overlap(bounds(later.region), limits);
  };
  if (!(std::holds_alternative<Rectangle>(region) || std::holds_alternative<Disc>(region)) ||
      std::ranges::any_of(medium.parts().subspan(part + 1), covers)) {
    return scan_lines;
  }
  return std::clamp(features_of_material(medium, part, limits).lines, fewest, scan_lines);
}

double lines_to_scan(const Medium& medium) {
  double most = 0;
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    most = std::max(most, lines_to_scan(medium, part));
  }
  return most;
}

Medium with_parts_for_narrow_features(Medium medium) {
  std::vector<std::pair<std::size_t, Rectangle>> all;
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    for (const Rectangle& closeup : Closeups(medium, part).rectangles) {
      all.emplace_back(part, closeup);
    }
  }
  for (const auto& [part, closeup] : all) Repainter::repeat_on(medium, part, closeup);
  return medium;
}

std::optional<Point> neglected_feature(const Medium& medium, std::size_t part) {
  return Closeups(medium, part).neglected;
}

}  // namespace lipscat::detail
