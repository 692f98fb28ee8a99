// The mesh of the boundary engine: pieces of edges, each with Gauss nodes.
//
// The unknowns at a node are the field φ, and χ, the mean of its normal derivatives on the two
// sides. They alternate in a vector, which holds its panels one after another.
#pragma once

#include "engines/boundary/interfaces.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail::boundary {

/// No integral over a panel is more accurate than this.
inline constexpr double finest_integrals = 1e-15;

/// A point as the sum of two, so that nodes at a corner can be far closer than doubles resolve.
struct FinePoint {
  Point high;
  Point low = {};

  FinePoint moved(Point step) const;
  Point from(const FinePoint& other) const { return (high - other.high) + (low - other.low); }
};

/// Where a panel ends. Neighbours have the same place there, to the last bit.
struct Joint {
  FinePoint place;
  double parameter = 0;
  int vertex = -1;  ///< if it is the end of an edge
};

/// Toward a corner, a panel's nodes are those of Gauss's rule in τ, where the distance from the
/// corner is proportional to τᵠ. The field's terms r^ν become τ^(qν), which polynomials follow far
/// better (Kress, Numer. Math. 58, 1990). φ is a polynomial in τ. So is χ τᵠ⁻¹ if χ may be infinite
/// on the corner, and otherwise χ itself.
struct Stretch {
  static constexpr int most_power = 8;

  int power = 1;                        ///< q
  std::array<double, 2> ends = {0, 1};  ///< τ at the panel's joints
  bool chi_is_singular = false;

  double at(double fraction) const { return ends[0] + fraction * width(); }
  double width() const { return ends[1] - ends[0]; }
  int inner_end() const { return ends[0] < ends[1] ? 0 : 1; }

  /// (τ + step)ᵠ - τᵠ, to full relative accuracy.
  double rise(double tau, double step) const {
    double sum = 1;
    double of_tau = 1;
    for (int k = 1; k < power; ++k) sum = sum * (tau + step) + (of_tau *= tau);
    return step * sum;
  }

  /// τᵠ⁻¹.
  double factor(double tau) const {
    double product = 1;
    for (int k = 1; k < power; ++k) product *= tau;
    return product;
  }

  /// What makes a polynomial of χ.
  double chi_factor(double tau) const { return chi_is_singular ? factor(tau) : 1; }
};

struct Panel {
  int edge = 0;
  std::array<Joint, 2> joints;
  double span = 0;  ///< of the parameter, which the difference of the joints' would lose
  Stretch stretch = {};

  bool is_stretched() const { return stretch.power > 1; }

  /// The change of the parameter over that of τᵠ.
  double scale() const { return span / stretch.rise(stretch.ends[0], stretch.width()); }

  /// The derivative of the parameter with respect to the fraction of the panel, at τ.
  double rate(double tau) const {
    return scale() * stretch.power * stretch.factor(tau) * stretch.width();
  }
};

/// A point of a panel's curve, as a step in the parameter from one of its joints.
struct Foot {
  int end = 0;
  double step = 0;  ///< not positive from the far end
};

/// The point at a fraction of the panel from the given end. Fractions are even in τ.
Foot foot_at(const Panel& panel, int end, double fraction);

/// The change of τ from the foot's joint to the foot.
double tau_step(const Panel& panel, Foot foot);

/// The panel's point that is nearest to `target`, and the way from there to the target.
std::pair<Foot, Point> nearest_foot(const Arc& arc, const Panel& panel, const FinePoint& target);

/// The two pieces, in the curve's direction.
std::array<Panel, 2> split(const Arc& arc, const Panel& panel, Foot foot);

double arc_length(const Arc& arc, const Panel& panel);

struct Node {
  FinePoint place;
  Point normal;
  double weight = 0;
};

class PanelMesh {
 public:
  /// `accuracy` is that of the integrals over a panel.
  PanelMesh(std::shared_ptr<const Interfaces> interfaces, std::vector<Panel> panels, int order,
            double accuracy);

  const Interfaces& interfaces() const { return *interfaces_; }
  const std::shared_ptr<const Interfaces>& shared_interfaces() const { return interfaces_; }
  const std::vector<Panel>& panels() const { return panels_; }
  const std::vector<Node>& nodes() const { return nodes_; }
  const Quadrature& rule() const { return rule_; }
  int order() const { return static_cast<int>(rule_.nodes.size()); }
  Index size() const { return std::ssize(panels_); }
  double accuracy() const { return accuracy_; }

  const Edge& edge(Index panel) const { return interfaces_->edges[panels_[panel].edge]; }
  int network(Index panel) const { return interfaces_->network_of_edge[panels_[panel].edge]; }
  const Domain& domain(Index panel, Side side) const {
    return interfaces_->domains[edge(panel).sides[side]];
  }
  double length_of(Index panel) const { return lengths_[panel]; }

  /// The window at a node, which is 1 unless an endless edge ends there.
  Complex window(Index node) const {
    return interfaces_->window ? interfaces_->window->at(nodes_[node].place.high) : 1;
  }

  SideSlope slope(Index panel, Side side) const { return slopes_[panels_[panel].edge][side]; }
  bool is_soft(Index panel) const { return interfaces_->soft_side(edge(panel)).has_value(); }

  /// Whether a domain's representation counts on a panel.
  bool counts_on(int domain, Index panel) const {
    return interfaces_->counts_on(domain, network(panel));
  }

  /// Whether the panel's own nodes are too few to integrate the kernels of a target there.
  bool is_near(Index panel, const FinePoint& target) const {
    const auto& [start, end] = panels_[panel].joints;
    return length(target.from(start.place)) + length(target.from(end.place)) < reaches_[panel];
  }

  /// Holds all such targets.
  Rectangle near_zone(Index panel) const;

  /// Whether a domain's field from a panel is far below the accuracy throughout a window, as a
  /// metal's is.
  bool dies_before(int domain, Index panel, const Rectangle& window) const;

  /// The same with integrals to another accuracy, and that with each panel cut in two.
  PanelMesh with_accuracy(double accuracy) const {
    return {interfaces_, panels_, order(), accuracy};
  }
  PanelMesh halved(double accuracy) const;

  /// The length that a panel would have if its nodes were all as far apart as at this one.
  double local_length(Index node) const {
    return nodes_[node].weight / rule_.weights[node % order()];
  }

  /// Interpolates unknowns to that mesh, and projects them back.
  Matrix to_halves(const Matrix& unknowns) const;
  Matrix from_halves(const Matrix& unknowns) const;

 private:
  /// Multiplies χ on each panel by its `chi_factor` to the power ±1, at nodes that lie at these
  /// places.
  Matrix with_stretch(Matrix unknowns, std::span<const double> places, int exponent) const;

  std::shared_ptr<const Interfaces> interfaces_;
  std::vector<Panel> panels_;
  Quadrature rule_;
  double accuracy_;
  std::vector<std::array<SideSlope, 2>> slopes_;  ///< for each edge
  std::vector<Node> nodes_;
  std::vector<double> lengths_;
  std::vector<double> reaches_;  ///< the major axis of an ellipse whose foci are the panel's ends
};

/// Each domain's panels, and the side on which they have it.
using Border = std::vector<std::pair<int, Side>>;

std::vector<Border> borders(const PanelMesh& mesh);

/// Applies a real matrix to φ and to χ on each panel.
Matrix on_each_panel(const RealMatrix& matrix, const Matrix& unknowns);

}  // namespace lipscat::detail::boundary
