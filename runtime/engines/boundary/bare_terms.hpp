// The bare field u₀ in the equation of system.hpp. It has the traces x₀ on all of its stack's
// interfaces, and by Green's formula those represent it within each layer. So what the kept edges
// contribute is known without integrating to infinity:
//
//   u_inc + K_kept x₀ = u₀ - K_hidden x₀.
//
// The unknowns on a kept edge are then the change from x₀, which is outgoing, and on any other edge
// the traces themselves. The right side g is u₀ - K_hidden x₀, less x₀ on the kept edges, and the
// scattered field is K x - K_hidden x₀. Hidden edges are bounded, but for those of a lead that
// would go straight on. There x₀ is outgoing too, and ends in the window.
//
// A point source in a part, on a hidden edge or among leads is not treated so, and nor is a probe.
// It belongs to its own domain, as it does without layers, since its whole field is outgoing.
#pragma once

#include "engines/boundary/excitation.hpp"
#include "engines/engine.hpp"
#include "numerics/interpolative.hpp"

namespace lipscat::detail::boundary {

/// The terms themselves, or their derivative with respect to a move of the window.
enum class Term { value, drift };

/// Where the engine takes a point of the user's. One on an interface moves to the side that the
/// bare field has there.
Point placed_among_layers(const Interfaces& interfaces, Point point);

class BareTerms {
 public:
  BareTerms(SharedProblem problem, const PanelMesh& mesh, std::span<const Incident> fields);

  /// g, with a column for each field.
  Matrix traces(const PanelMesh& mesh, Term term) const;

  /// Takes the unknowns on some panels to the total field's traces, by adding x₀ on kept edges.
  void add_kept(const PanelMesh& mesh, const Indices& panels, Matrix& unknowns) const;

  /// What they add to the scattered field and its normal derivative at some nodes.
  Matrix traces_at(std::span<const Node> nodes, Term term) const;

  /// The same for the value at some points, or else for ∂x and ∂y.
  std::vector<Matrix> field(std::span<const Point> points, bool gradient, double accuracy) const;

  /// The few fields whose g spans that of all, to the mesh's accuracy and far beyond. Many plane
  /// waves look alike across small parts. There are none if that would save little.
  std::optional<SpanningColumns> spanning(const PanelMesh& mesh) const;

  /// `fields` are these ones' times the weights.
  BareTerms combined(const Matrix& weights, std::span<const Incident> fields) const;

 private:
  /// One stack's hidden edges, with -w x₀ and its drift on them for all fields.
  struct Hidden {
    std::shared_ptr<const PanelMesh> mesh;
    std::array<Matrix, 2> densities;
  };

  /// One field, as the part whose bare field is taken out and the sources that stay in.
  struct Split {
    std::size_t home;
    std::optional<Incident> bare;
    std::vector<std::pair<PlacedSource, Source>> direct;
  };

  void split_fields(std::span<const Incident> fields);
  Hidden hidden_of(std::size_t home, const PanelMesh& mesh) const;
  Matrix bare_traces(const Split& field, std::span<const Node> nodes, const Indices& layers) const;
  Matrix mean_traces(const Split& field, std::span<const Node> nodes) const;
  Sampled closed_forms(std::span<const Point> points) const;

  SharedProblem problem_;
  std::shared_ptr<const Interfaces> interfaces_;
  std::vector<Split> fields_;
  std::vector<Hidden> hidden_;
};

}  // namespace lipscat::detail::boundary
