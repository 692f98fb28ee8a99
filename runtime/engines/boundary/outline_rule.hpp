// A quadrature rule for products of two solutions along the outlines of the bounded parts. Lengths
// are in units of the root square.
//
// Where the gradient is infinite at a corner, such products converge slowly or not at all. Each of
// those corners gets a small circle, and the rule also has sites on that, in each material around.
#pragma once

#include "engines/boundary/corners.hpp"
#include "engines/boundary/panels.hpp"
#include "engines/engine.hpp"

namespace lipscat::detail::boundary {

struct Site {
  Point point;
  Point normal;  ///< from left to right, or out of a circle
  double weight = 0;

  const Edge* edge = nullptr;  ///< null on a circle
  double curvature = 0;        ///< of that edge, positive where it turns left
  int paint = 0;               ///< on a circle

  /// The vertex whose circle it lies in or on, if any. If its weight is zero, it is where an edge
  /// leaves the circle: forward along the edge if `leaving` is 1, and backward if that is -1.
  int corner = -1;
  int leaving = 0;
};

/// An edge at a corner, and the end of it that lies there.
struct EdgeEnd {
  const Edge* edge;
  int end;
};

/// Fields at the sites, with a row for each and a column for each field.
struct SiteValues {
  Matrix value;
  Matrix along;  ///< the derivative along the tangent, which has the normal to its right
  Matrix flux;   ///< a ∂u/∂n, outside any wall
};

class OutlineRule {
 public:
  /// The fields are singular at the `sources`. All arguments must outlive the rule.
  OutlineRule(const Problem& problem, const PanelMesh& mesh, std::span<const Corner> corners,
              std::span<const Point> sources);

  const std::vector<Site>& sites() const { return sites_; }

  /// The edges between different materials that meet at a vertex.
  const std::vector<EdgeEnd>& spokes(int vertex) const { return spokes_[vertex]; }

  /// The solution must be one on the rule's mesh.
  SiteValues values_of(const Solution& solution) const;

  /// Whether a paint is that of a bounded part.
  bool is_bounded(int paint) const;

 private:
  /// Some sites that follow each other on a panel of the mesh, at these fractions of it.
  struct Run {
    int panel;
    Index first_site;
    std::vector<double> fractions;
  };

  /// Where an edge leaves a circle, and the paint that follows it anticlockwise.
  struct Crossing {
    double angle;
    int paint;
  };

  double clearance_of(int vertex) const;
  void add_panel(const Edge& edge, const Panel& panel, int index);
  void add_seamless(const Edge& edge, const Panel& panel);
  void add_circle(int vertex);

  /// For each run, what to add to the field's derivative at its panel's nodes.
  std::vector<Matrix> lifted_steps(const Matrix& traces) const;

  const Problem& problem_;
  const PanelMesh& mesh_;
  const Interfaces& interfaces_;
  std::span<const Corner> corners_;
  std::span<const Point> sources_;
  Quadrature rule_;                                       ///< for all that is not on the mesh
  std::vector<std::pair<const Edge*, Rectangle>> edges_;  ///< of both kinds, with their bounds
  std::vector<std::vector<EdgeEnd>> spokes_;
  std::vector<double> radii_;  ///< for each vertex; zero unless it has a circle
  std::vector<std::vector<Crossing>> crossings_;
  std::vector<Site> sites_;
  std::vector<Run> runs_;
  Indices off_mesh_;  ///< the sites at which the field must be evaluated
};

}  // namespace lipscat::detail::boundary
