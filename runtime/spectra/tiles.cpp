#include "spectra/tiles.hpp"

#include "medium/exterior.hpp"
#include "medium/materials.hpp"
#include "medium/walls.hpp"
#include "numerics/green.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// From a tile to its contour, over the tile's size.
constexpr double contour_margin = 0.1;

/// The modes of Δu + κ²n²u = 0 in a unit of κ. By Weyl's law, κ² ∫ n² dA / 4π lie below κ.
double density_of_modes(const Medium& medium, double wavenumber) {
  constexpr int lines = 40;
  const Complex index = medium.background_index();
  Rectangle area = Exterior(medium, wavenumber * index).core();
  if (medium.period()) area.upper.x = area.lower.x + *medium.period();
  const std::vector<Point> points = skewed_grid(area, lines);
  const std::vector<Complex> contrasts = medium.contrast(points);
  const WallFinder walls(medium);
  double sum = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!walls.is_wall(points[i])) {
      sum += std::max(0.0, (index * index * (1.0 + contrasts[i])).real());
    }
  }
  return wavenumber / (2 * pi) * sum / (lines * lines) * extent(area, 0) * extent(area, 1);
}

/// The κ near a range at which an order grazes a half-space, so that κ n(κ) = |β + 2πm/d|.
std::vector<Complex> anomalies_near(const DispersiveMedium& medium, const Band& band, double from,
                                    double to) {
  // Each step gains the factor by which the index changes more slowly than κ.
  constexpr int steps = 40;
  constexpr double same = 1e-13;
  const std::optional<double> period = medium(to).period();
  std::vector<Complex> all;
  for (int end = 0; end < 2 && period; ++end) {
    const auto half_space = [&](Complex wavenumber) {
      const Medium own = medium(wavenumber);
      const Stack stack(own, wavenumber * own.background_index(), 0, is_layer, true);
      return end == 0 ? stack.layers().front() : stack.layers().back();
    };
    const Complex index = half_space(to).wavenumber / to;
    if (half_space(to).is_wall || is_damped(index)) continue;
    const double spacing = 2 * pi / *period;
    const double alpha = std::remainder(band.bloch.value_or(0), spacing);
    const std::array reach = {(2 * from - to) * index.real(), (2 * to - from) * index.real()};
    for (int m = -static_cast<int>(reach[1] / spacing) - 1; alpha + m * spacing < reach[1]; ++m) {
      const double along = std::abs(alpha + m * spacing);
      if (along <= std::max(reach[0], from * index.real() / 2)) continue;
      Complex place = along / index;
      for (int k = 0; k < steps; ++k) place *= along / half_space(place).wavenumber;
      if (std::ranges::none_of(
              all, [&](Complex known) { return std::abs(known / place - 1.0) < same; })) {
        all.push_back(place);
      }
    }
  }
  return all;
}

void add_simple_parts(const Tile& tile, std::vector<Tile>& tiles) {
  if (tile.is_simple()) return tiles.push_back(tile);
  for (const Tile& half : tile.halves()) add_simple_parts(half, tiles);
}

void add_tiles(const DispersiveMedium& medium, const Band& band, double from, double to,
               std::vector<Tile>& tiles) {
  // A fit to more modes takes longer than its samples do.
  constexpr double most_modes = 40;
  // The first keeps a contour away from the branch point at 0, and within the range of the Green
  // function. With an exterior, one window or one cell must serve the whole tile.
  constexpr std::array widest_ratio = {2.5, 1.35};
  const Medium own = medium(to);
  const double modes = density_of_modes(own, to) * (1 + from / to) / 2 * (to - from);
  if (modes > most_modes || to > widest_ratio[has_exterior(own) ? 1 : 0] * from) {
    add_tiles(medium, band, from, std::sqrt(from * to), tiles);
    return add_tiles(medium, band, std::sqrt(from * to), to, tiles);
  }
  add_simple_parts({{{from, -to / (2 * band.least_quality)}, {to, 0}},
                    band.least_quality,
                    anomalies_near(medium, band, from, to),
                    modes},
                   tiles);
}

}  // namespace

Tile::Tile(const Rectangle& area, double least_quality, std::vector<Complex> anomalies,
           double modes)
    : area_(area),
      least_quality_(least_quality),
      anomalies_(std::move(anomalies)),
      modes_(modes),
      origin_(center(area).x, center(area).y),
      unit_(longer_side(area)) {
  const std::vector<Complex> near = near_anomalies();
  if (near.empty()) return;
  // The root's cut is that of the order's wavenumber along y, which points away from the tile.
  is_unfolded_ = true;
  origin_ = near[0];
  unit_ *= ((middle() / origin_).real() > 1 ? 1.0 : -1.0) * origin_ / std::abs(origin_);
}

std::vector<Complex> Tile::near_anomalies() const {
  // A fit bears a branch point that is farther from the tile than this, over the tile's size.
  constexpr double harmless = 3 * contour_margin;
  std::vector<Complex> near = anomalies_;
  std::erase_if(near, [&](Complex place) {
    return distance({place.real(), place.imag()}, area_) > harmless * longer_side(area_);
  });
  return near;
}

bool Tile::holds(Complex wavenumber, double slack) const {
  return distance({wavenumber.real(), wavenumber.imag()}, area_) <= slack &&
         wavenumber.imag() + slack >= -wavenumber.real() / (2 * least_quality_);
}

// The curve x⁴ + y⁴ = 1, stretched over the tile with its margin.
Complex Tile::contour(double turn) const {
  const double margin = contour_margin * longer_side(area_);
  const Point way = direction_at(2 * pi * turn);
  const double radius = std::pow(std::pow(way.x, 4) + std::pow(way.y, 4), -0.25);
  const double x = middle() + radius * way.x * (extent(area_, 0) / 2 + margin);
  const double top = area_.upper.y + margin;
  const double bottom =
      std::min(area_.upper.y, std::max(area_.lower.y, -x / (2 * least_quality_))) - margin;
  return {x, std::lerp(bottom, top, (1 + radius * way.y) / 2)};
}

Complex Tile::variable(Complex wavenumber) const {
  const Complex scaled = (wavenumber - origin_) / unit_;
  return is_unfolded_ ? std::sqrt(scaled) : scaled;
}

std::optional<Complex> Tile::wavenumber(Complex variable) const {
  if (is_unfolded_ && variable.real() < 0) return {};
  return origin_ + unit_ * (is_unfolded_ ? variable * variable : variable);
}

double Tile::stretch(Complex variable) const {
  return std::abs(unit_) * (is_unfolded_ ? 2 * std::abs(variable) : 1);
}

bool Tile::is_simple() const {
  // A deeper tile would hold the poles of its neighbours too, and one of a narrow band is cheap.
  constexpr double tallest = 2;
  constexpr double few_modes = 20;
  const double shape = extent(area_, 1) / extent(area_, 0);
  return (shape <= tallest || modes_ * shape <= few_modes) && near_anomalies().size() <= 1 &&
         std::ranges::none_of(anomalies_, [&](Complex place) {
           return place.real() > area_.lower.x && place.real() < area_.upper.x;
         });
}

Tile Tile::part(const Rectangle& area) const {
  return {area, least_quality_, anomalies_, modes_ * extent(area, 0) / extent(area_, 0)};
}

std::vector<Tile> Tile::halves() const {
  Point cut = center(area_);
  bool is_upright = extent(area_, 0) >= extent(area_, 1);
  for (const Complex place : anomalies_) {
    if (place.real() <= area_.lower.x || place.real() >= area_.upper.x) continue;
    cut.x = place.real();
    is_upright = true;
  }
  std::array parts = {area_, area_};
  if (is_upright) {
    parts[0].upper.x = parts[1].lower.x = cut.x;
  } else {
    parts[0].lower.y = parts[1].upper.y = cut.y;
  }
  std::vector<Tile> both;
  for (Rectangle& own : parts) {
    own.lower.y = std::max(own.lower.y, -own.upper.x / (2 * least_quality_));
    if (extent(own, 1) > 0) both.push_back(part(own));
  }
  return both;
}

std::vector<Tile> tiles_of(const DispersiveMedium& medium, const Band& band) {
  // No machine would finish more, and such a band is a slip in the units.
  constexpr double most_modes = 1e6;
  const double modes = density_of_modes(medium(band.to), band.to) * (band.to - band.from);
  require(modes <= most_modes, "the band from ", band.from, " to ", band.to, " holds about ", modes,
          " modes; it may hold up to ", most_modes,
          " (are it and the medium in the same unit of length?)");
  std::vector<Tile> tiles;
  add_tiles(medium, band, band.from, band.to, tiles);
  return tiles;
}

}  // namespace lipscat::detail
