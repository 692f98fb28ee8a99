// The fast multipole method, for sources of any kind. It shares nothing with
// the solvers' compression, and so can measure their error. Lengths are in units of the root box.
#pragma once

#include "medium/incident.hpp"
#include "radiation/expansions.hpp"

namespace lipscat::detail {

/// A kind of source derives from this, and puts its leaves into `sources()`. An object is for use
/// by one thread. Results have a column for each density.
class FastSum {
 public:
  FastSum(const FastSum&) = delete;
  FastSum& operator=(const FastSum&) = delete;
  virtual ~FastSum() = default;

  /// A matrix for each component, with a row for each point. The value must come first, if at all.
  std::vector<Matrix> at_points(std::span<const Point> points,
                                std::span<const Component> components);

  /// ∫ exp(-iκ (cos θ, sin θ) · (y - origin)) ψ(y) dy, with a row for each angle θ. κ must be real.
  Matrix fourier(std::span<const double> angles, Point origin);

  int top_level() const { return expansions_.top_level(); }

 protected:
  struct Lists {
    std::vector<Transfer> far;
    std::vector<Transfer> near;
    /// Sources that are too near a box for its regular expansion, but so small that their own holds
    /// at its nodes.
    std::vector<Transfer> small;
  };

  /// `accuracy` is relative to the size of the terms.
  FastSum(Complex wavenumber, double accuracy, Index columns)
      : expansions_(wavenumber, accuracy), sources_(expansions_.top_level()), columns_(columns) {}

  const Expansions& expansions() const { return expansions_; }
  Forest& sources() { return sources_; }
  const Forest& sources() const { return sources_; }
  Index columns() const { return columns_; }

  /// Gives the targets their regular expansions of the far sources.
  Lists gather(Forest& targets);

 private:
  /// Sets the outgoing expansion of each leaf, which is given as a transfer to itself.
  virtual void expand_leaves(std::vector<Transfer> leaves) = 0;

  /// Adds the near leaves' field to the sum for each component. `indices` are the points' places in
  /// the request. Several threads call this at once.
  virtual void add_near(std::span<const Cell* const> near, std::span<const Point> points,
                        const Indices& indices, std::span<const Component> components,
                        std::span<Matrix> sums) const = 0;

  /// Gives their sources to the children of leaves that were split. Only targets that are boxes,
  /// and not points, split any.
  virtual void fill_split_leaves() {}

  void pair_up(Cell& target, Cell& source, Lists& lists);
  void expand_sources();

  Expansions expansions_;
  Forest sources_;
  Index columns_;
};

}  // namespace lipscat::detail
