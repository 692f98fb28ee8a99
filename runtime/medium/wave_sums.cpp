#include "medium/wave_sums.hpp"

#include <map>

#include "numerics/elementary.hpp"
#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// The same with a phase that is π/4 behind.
LIPSCAT_VECTORISED void add_late_wave(Complex factor, Complex wavenumber, Point direction,
                                      Point origin, std::span<const Point> points,
                                      Complex* values) {
  constexpr double widest_exponent = 700;
  auto* out = reinterpret_cast<double*>(values);
#pragma omp simd
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double ahead =
        direction.x * (points[i].x - origin.x) + direction.y * (points[i].y - origin.y);
    const double exponent = -wavenumber.imag() * ahead;
    const double size = exponential(
        exponent < -widest_exponent ? -widest_exponent
                                    : (exponent > widest_exponent ? widest_exponent : exponent));
    double cosine = 0;
    double sine = 0;
    phase(wavenumber.real() * ahead, cosine, sine);
    out[2 * i] += size * (factor.real() * cosine - factor.imag() * sine);
    out[2 * i + 1] += size * (factor.real() * sine + factor.imag() * cosine);
  }
}

/// Some of the places, by their distinct stations and x.
struct WaveBlock {
  std::vector<Station> stations;
  std::vector<Point> columns;
  Indices members;
  std::vector<std::array<int, 2>> crossings;  ///< each member's station and column
};

std::vector<WaveBlock> wave_blocks(std::span<const Place> places, Index fields) {
  // The profiles of a block then take 20 MB, or its exponentials 8 MB.
  const std::size_t most_stations = std::max<Index>(1, 10'000 / fields);
  constexpr std::size_t most_members = 100'000;
  constexpr std::size_t most_columns = 8000;
  const auto station = [&](int i) { return Station{places[i].layer, places[i].point.y}; };
  Indices order = first_indices(std::ssize(places));
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return station(i) < station(j); });
  std::vector<WaveBlock> blocks;
  std::map<double, int> known;
  for (const int i : order) {
    if (blocks.empty() || blocks.back().stations.size() > most_stations ||
        blocks.back().members.size() == most_members || known.size() == most_columns) {
      blocks.emplace_back();
      known.clear();
    }
    WaveBlock& block = blocks.back();
    if (block.stations.empty() || block.stations.back() != station(i)) {
      block.stations.push_back(station(i));
    }
    const auto [column, is_new] = known.try_emplace(places[i].point.x, known.size());
    if (is_new) block.columns.push_back(places[i].point);
    block.members.push_back(i);
    block.crossings.push_back({static_cast<int>(block.stations.size()) - 1, column->second});
  }
  return blocks;
}

}  // namespace

void add_plane_wave(Complex factor, Complex wavenumber, Point direction, Point origin,
                    std::span<const Point> points, Complex* values) {
  add_late_wave(factor * std::polar(1.0, pi / 4), wavenumber, direction, origin, points, values);
}

Sampled sum_waves(std::span<const Complex> xis, double origin, std::span<const Place> places,
                  Index fields,
                  const std::function<Profiles(std::span<const Station>)>& profiles_at) {
  constexpr Index waves_at_once = 64;
  constexpr Index grain = 500;
  Sampled sums = zero_samples(std::ssize(places), fields);
  for (const WaveBlock& block : wave_blocks(places, fields)) {
    const Profiles profiles = profiles_at(block.stations);
    const Index rows = std::ssize(block.stations);
    for (Index first = 0; first < std::ssize(xis); first += waves_at_once) {
      const Index count = std::min(waves_at_once, std::ssize(xis) - first);
      // Each has a row for each wave, so that a place's sum runs down two columns.
      Matrix along(count, std::ssize(block.columns));
      std::array<Matrix, 2> across = {Matrix(count, rows * fields), Matrix(count, rows * fields)};
      parallel_runs(count, grain / (rows + 1), [&](Index start, Index size) {
        Matrix values(rows, fields);
        Matrix slopes(rows, fields);
        Vector waves(along.cols());
        for (Index k = start; k < start + size; ++k) {
          profiles(first + k, values, slopes);
          across[0].row(k) = reshaped(values, 1, rows * fields);
          across[1].row(k) = reshaped(slopes, 1, rows * fields);
          waves.setZero();
          add_plane_wave(1, xis[first + k], {1, 0}, {origin, 0}, block.columns, waves.data());
          along.row(k) = waves.transpose();
        }
      });
      const Matrix rates = (Complex(0, 1) * Vector::Map(&xis[first], count)).asDiagonal() * along;
      parallel_runs(std::ssize(block.members), grain, [&](Index start, Index size) {
        for (Index n = start; n < start + size; ++n) {
          const auto [row, column] = block.crossings[n];
          for (Index j = 0; j < fields; ++j) {
            const auto sum = [&, own = column](const Matrix& waves, const auto& profile) {
              return waves.col(own).cwiseProduct(profile).sum();
            };
            sums[0](block.members[n], j) += sum(along, across[0].col(j * rows + row));
            sums[1](block.members[n], j) += sum(rates, across[0].col(j * rows + row));
            sums[2](block.members[n], j) += sum(along, across[1].col(j * rows + row));
          }
        }
      });
    }
  }
  return sums;
}

}  // namespace lipscat::detail
