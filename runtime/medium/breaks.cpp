#include "medium/breaks.hpp"

#include "numerics/budget.hpp"

#include <algorithm>

namespace lipscat::detail {
namespace {

/// The widest gap between the test points of a piece, as a fraction of it.
constexpr double test_gap = 0.1;

/// A function that needs more than this is noise, or has structure that the mesh must resolve.
constexpr std::size_t max_found_per_line = 48;

struct Piece {
  int line;
  double from;
  double to;
};

class Finder {
 public:
  Finder(const Window& window, int axis, std::span<const double> across, double tolerance)
      : window_(window), axis_(axis), across_(across), tolerance_(tolerance) {}

  /// Those of the pieces on which the contrast's Chebyshev series does not converge.
  std::vector<Piece> unresolved(const std::vector<Piece>& pieces) const {
    constexpr int n = piece_degree;
    std::array<double, n + 1> cosines{};
    for (int i = 0; i <= n; ++i) cosines[i] = std::cos(pi * i / n);
    std::vector<Point> points;
    for (const Piece& piece : pieces) {
      for (const double cosine : cosines) points.push_back(place(piece, (1 - cosine) / 2));
    }
    const Vector values = window_.at(std::move(points));
    std::vector<Piece> failed;
    for (Index k = 0; k < std::ssize(pieces); ++k) {
      Complex last = 0;
      Complex before = 0;
      for (int i = 0; i <= n; ++i) {
        const double weight = (i % 2 == 0 ? 2.0 : -2.0) / (i % n == 0 ? 2 * n : n);
        last += weight * values[k * (n + 1) + i];
        before += weight * cosines[i] * values[k * (n + 1) + i];
      }
      const double tail = std::sqrt(std::norm(last) + std::norm(before));
      if (tail * (pieces[k].to - pieces[k].from) > tolerance_) failed.push_back(pieces[k]);
    }
    return failed;
  }

  /// Shrinks each piece around its least smooth point. Of five evenly spaced samples, the three
  /// with the largest second difference are kept, which finds kinks as well as jumps.
  std::vector<Piece> bracket(std::vector<Piece> pieces) const {
    std::vector<Point> points;
    for (const Piece& piece : pieces) {
      for (const double t : {0.0, 0.5, 1.0}) points.push_back(place(piece, t));
    }
    Vector kept = window_.at(points);
    for (Indices open = first_indices(std::ssize(pieces)); !open.empty();) {
      points.clear();
      for (const int k : open) {
        for (const double t : {0.25, 0.75}) points.push_back(place(pieces[k], t));
      }
      const Vector fresh = window_.at(points);
      Indices still_open;
      for (Index j = 0; j < std::ssize(open); ++j) {
        const Index k = open[j];
        const std::array<Complex, 5> f = {kept[3 * k], fresh[2 * j], kept[3 * k + 1],
                                          fresh[2 * j + 1], kept[3 * k + 2]};
        const auto bend = [&](int i) { return std::norm(f[i] - 2.0 * f[i + 1] + f[i + 2]); };
        int best = 1;
        for (const int i : {0, 2}) best = bend(i) > bend(best) ? i : best;
        Piece& piece = pieces[k];
        const double step = (piece.to - piece.from) / 4;
        piece = {piece.line, piece.from + best * step, piece.to - (2 - best) * step};
        std::copy_n(&f[best], 3, &kept[3 * k]);
        if (std::sqrt(bend(best)) * step > budget::nested_integration * tolerance_ &&
            step > window_.inset()) {
          still_open.push_back(open[j]);
        }
      }
      open = std::move(still_open);
    }
    return pieces;
  }

 private:
  Point place(const Piece& piece, double t) const {
    return on_axis(axis_, piece.from + t * (piece.to - piece.from), across_[piece.line]);
  }

  const Window& window_;
  int axis_;
  std::span<const double> across_;
  double tolerance_;
};

}  // namespace

std::vector<double> partition(std::vector<double> places, double widest, double inset) {
  places.push_back(0.5);
  std::sort(places.begin(), places.end());
  std::vector<double> cuts = {-0.5};
  for (const double place : places) {
    const double from = cuts.back();
    if (place - from <= 2 * inset) continue;
    const int count = 1 + static_cast<int>((place - from) / std::max(widest, narrowest_gap));
    for (int i = 1; i < count; ++i) cuts.push_back(from + (place - from) * i / count);
    cuts.push_back(place);
  }
  cuts.back() = 0.5;
  return cuts;
}

std::vector<LineBreaks> find_breaks(const Window& window, int axis, std::span<const double> across,
                                    double tolerance, double zoom) {
  const double inset = window.inset();
  std::vector<LineBreaks> lines(across.size());
  std::vector<Piece> pieces;
  for (int i = 0; i < std::ssize(across); ++i) {
    LineBreaks& line = lines[i];
    line.interfaces = window.breaks(axis, across[i]);
    line.all = partition(line.interfaces, window.feature_spacing(axis) / (zoom * test_gap), inset);
    for (std::size_t k = 1; k < line.all.size(); ++k) {
      pieces.push_back({i, line.all[k - 1] + inset, line.all[k] - inset});
    }
  }
  if (!window.opaque()) return lines;

  const Finder finder(window, axis, across, tolerance);
  std::vector<std::size_t> found(lines.size(), 0);
  while (!pieces.empty()) {
    const std::vector<Piece> failed = finder.unresolved(pieces);
    const std::vector<Piece> brackets = finder.bracket(failed);
    pieces.clear();
    for (std::size_t k = 0; k < failed.size(); ++k) {
      const auto [line, from, to] = failed[k];
      if (++found[line] > max_found_per_line) continue;
      // A bracket at an end marks no interface, but a slope that halving will resolve.
      const bool at_end = brackets[k].from == from || brackets[k].to == to;
      const Piece cut = at_end ? Piece{line, (from + to) / 2, (from + to) / 2} : brackets[k];
      lines[line].all.push_back((cut.from + cut.to) / 2);
      if (!at_end) lines[line].interfaces.push_back((cut.from + cut.to) / 2);
      for (const Piece side : {Piece{line, from, cut.from}, Piece{line, cut.to, to}}) {
        if (side.to - side.from > 4 * inset) pieces.push_back(side);
      }
    }
  }
  for (LineBreaks& line : lines) std::sort(line.all.begin(), line.all.end());
  return lines;
}

}  // namespace lipscat::detail
