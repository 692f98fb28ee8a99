// Chooses the panels: first from what the waves, the corners and the sources need, and then from
// measured errors.
#pragma once

#include "engines/boundary/estimate.hpp"
#include "engines/boundary/grading.hpp"
#include "engines/boundary/spacing.hpp"

namespace lipscat::detail::boundary {

class Mesher {
 public:
  /// `aim` is the error to reach, and `ease` how many times that a corner may have around itself.
  /// The arguments must outlive the mesher.
  Mesher(const Interfaces& interfaces, std::span<const Corner> corners, double aim, double ease);

  /// The number of nodes on each panel, as is predicted to be cheapest.
  int order() const { return order_; }

  /// A quick estimate of how many `first_panels` gives.
  double panel_count() const { return panel_count_; }

  /// Whether a jumps on both sides of some narrow gap, where the field is then much enhanced.
  bool has_gaps() const { return !images_.empty(); }

  /// `sources` are point sources, which may lie very close to an edge. The error of their own
  /// traces follows from the aim, unless it is given.
  std::vector<Panel> first_panels(std::span<const Point> sources,
                                  std::optional<double> of_sources = {}) const;

  /// Cuts the panels that the measurement finds at fault, as far as any can be cut.
  std::vector<Panel> refined(const PanelMesh& mesh, const Measurement& measurement) const;

 private:
  Grader grader_for(int order) const;
  const Corner* corner_at(const Joint& joint) const;
  void add_spaced(const Panel& panel, std::span<const double> spans,
                  std::vector<Panel>& panels) const;
  void add_resolving(const Panel& panel, std::span<const Point> sources, double allowed,
                     std::vector<Panel>& panels) const;
  void add_passing(const Panel& panel, std::vector<Panel>& panels) const;
  void add_within_faces(const Panel& panel, std::vector<Panel>& panels) const;
  void add_graded(const Panel& panel, const Grader& grader, std::vector<Panel>& panels) const;
  Panel add_cuts(Panel panel, int end, std::span<const double> cuts,
                 std::vector<Panel>& panels) const;

  const Interfaces& interfaces_;
  std::span<const Corner> corners_;
  double aim_;
  double ease_;
  std::vector<Spacing> spacings_;  ///< for each edge
  std::vector<Point> images_;
  int order_ = 0;
  double panel_count_ = 0;
};

}  // namespace lipscat::detail::boundary
