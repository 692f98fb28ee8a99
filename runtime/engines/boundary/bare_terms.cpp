#include "engines/boundary/bare_terms.hpp"

#include "engines/boundary/meshing.hpp"
#include "engines/boundary/representation.hpp"
#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A node on an interface belongs to the layer above it.
int layer_of(const BareEdges& bare, const FinePoint& place) {
  const Stack& stack = bare.home->stack();
  const auto is_below = [&](double height) {
    return (stack.across(place.high) - height) + stack.across(place.low) >= 0;
  };
  return static_cast<int>(std::partition_point(bare.heights.begin(), bare.heights.end(), is_below) -
                          bare.heights.begin());
}

/// A field's value and its normal derivative at the nodes, in alternating rows.
Matrix traces_along(const Sampled& field, std::span<const Node> nodes) {
  Matrix traces(2 * std::ssize(nodes), field[0].cols());
  for (Index j = 0; j < traces.cols(); ++j) {
    for (Index n = 0; n < std::ssize(nodes); ++n) {
      traces(2 * n, j) = field[0](n, j);
      traces(2 * n + 1, j) =
          nodes[n].normal.x * field[1](n, j) + nodes[n].normal.y * field[2](n, j);
    }
  }
  return traces;
}

bool stays_direct(const Exterior& exterior, const Interfaces& interfaces,
                  const PlacedSource& placed, Point given) {
  // A source that is nearer to a hidden edge would need more panels there than it saves elsewhere.
  constexpr double clearance = 1e-4;  // in wavelengths
  const BareEdges& bare = interfaces.bare[0];
  return exterior.has_leads() ||
         bare.domains[bare.home->stack().place(given).layer] != placed.domain ||
         std::any_of(bare.hidden.begin(), bare.hidden.end(), [&](const Edge& edge) {
           return edge.arc.distance_to(placed.position) * interfaces.frame.size <
                  clearance * exterior.wavelength();
         });
}

}  // namespace

Point placed_among_layers(const Interfaces& interfaces, Point point) {
  constexpr double step = 4e-16;  // a few ulps of the root square
  Point place = interfaces.frame.from_user(point);
  for (const BareEdges& bare : interfaces.bare) {
    const Stack& stack = bare.home->stack();
    const int layer = stack.place(point).layer;
    double height = stack.across(place);
    if (layer > 0) height = std::max(height, bare.heights[layer - 1] + step);
    if (layer < stack.last()) height = std::min(height, bare.heights[layer] - step);
    place = on_axis(stack.axis(), stack.along(place), height);
  }
  return place;
}

BareTerms::BareTerms(SharedProblem problem, const PanelMesh& mesh, std::span<const Incident> fields)
    : problem_(std::move(problem)), interfaces_(mesh.shared_interfaces()) {
  split_fields(fields);
  for (std::size_t home = 0; home < interfaces_->bare.size(); ++home) {
    const bool is_used = std::any_of(fields_.begin(), fields_.end(), [&](const Split& field) {
      return field.bare && field.home == home;
    });
    if (is_used && !interfaces_->bare[home].hidden.empty()) {
      hidden_.push_back(hidden_of(home, mesh));
    }
  }
}

void BareTerms::split_fields(std::span<const Incident> fields) {
  const Exterior& exterior = *problem_->exterior;
  fields_.clear();
  for (const Incident& field : fields) {
    Split split = {0, field, {}};
    while (interfaces_->bare[split.home].home != &exterior.home_of(field)) ++split.home;
    const auto given = point_sources(field);
    if (!given.empty()) {
      const std::optional<Incident> smooth = without_point_sources(field);
      PhasedArray rest = smooth ? std::get<PhasedArray>(*smooth) : PhasedArray{};
      const std::vector<PlacedSource> placed = placed_sources(*problem_, *interfaces_, field);
      for (std::size_t k = 0; k < given.size(); ++k) {
        if (problem_->probing ||
            stays_direct(exterior, *interfaces_, placed[k], given[k].second.position)) {
          split.direct.emplace_back(placed[k], given[k].second);
        } else {
          rest.elements.push_back({given[k].first, PointSource{given[k].second.position}});
        }
      }
      if (!split.direct.empty()) {
        split.bare = rest.elements.empty() ? std::nullopt : std::optional<Incident>(rest);
      }
    }
    fields_.push_back(std::move(split));
  }
}

/// The bare field and its normal derivative, in alternating rows.
Matrix BareTerms::bare_traces(const Split& field, std::span<const Node> nodes,
                              const Indices& layers) const {
  const Frame& frame = interfaces_->frame;
  if (!field.bare) return Matrix::Zero(2 * std::ssize(nodes), 1);
  std::vector<Place> places;
  places.reserve(nodes.size());
  const Stack& stack = interfaces_->bare[field.home].home->stack();
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    const Point point = frame.to_user(nodes[n].place.high);
    // The way back to the user's units may round a node out of its layer.
    const double height =
        std::clamp(stack.across(point), layers[n] == 0 ? -HUGE_VAL : stack.heights()[layers[n] - 1],
                   layers[n] == stack.last() ? HUGE_VAL : stack.heights()[layers[n]]);
    places.push_back({on_axis(stack.axis(), stack.along(point), height), layers[n]});
  }
  Matrix traces = traces_along(bare_samples(*problem_->exterior, *field.bare, places,
                                            bare_accuracy(problem_->options.tolerance)),
                               nodes);
  traces(Eigen::seqN(1, nodes.size(), 2), every) *= frame.size;
  return traces;
}

/// x₀ at nodes that lie on the interfaces of the field's stack.
Matrix BareTerms::mean_traces(const Split& field, std::span<const Node> nodes) const {
  Indices above;
  for (const Node& node : nodes) {
    above.push_back(layer_of(interfaces_->bare[field.home], node.place));
  }
  Indices below = above;
  for (int& layer : below) --layer;
  return (bare_traces(field, nodes, above) + bare_traces(field, nodes, below)) / 2;
}

void BareTerms::add_kept(const PanelMesh& mesh, const Indices& panels, Matrix& unknowns) const {
  parallel_for(unknowns.cols(), [&](Index j) {
    std::vector<Node> nodes;
    Indices rows;
    for (const int panel : panels) {
      if (interfaces_->bare[fields_[j].home].is_kept[mesh.panels()[panel].edge] == 0) continue;
      for (int n = panel * mesh.order(); n < (panel + 1) * mesh.order(); ++n) {
        nodes.push_back(mesh.nodes()[n]);
        rows.insert(rows.end(), {2 * n, 2 * n + 1});
      }
    }
    unknowns(as_indices(rows), j) += mean_traces(fields_[j], nodes);
  });
}

// No residual shows the error of these panels, so they aim far below the tolerance.
BareTerms::Hidden BareTerms::hidden_of(std::size_t home, const PanelMesh& mesh) const {
  const BareEdges& bare = interfaces_->bare[home];
  const auto own = std::make_shared<Interfaces>(*interfaces_);
  own->edges = bare.hidden;
  own->network_of_edge = bare.network_of_hidden;
  own->features.clear();
  std::vector<Point> sources;
  for (const Split& field : fields_) {
    if (!field.bare) continue;
    for (const auto& [weight, source] : point_sources(*field.bare)) {
      sources.push_back(own->frame.from_user(source.position));
    }
  }
  const std::vector<Corner> no_corners(own->vertices.size());
  const Mesher mesher(*own, no_corners, budget::hidden_edges * problem_->options.tolerance, 1);
  Hidden hidden = {std::make_shared<PanelMesh>(own, mesher.first_panels(sources), mesher.order(),
                                               mesh.accuracy()),
                   {}};
  const std::vector<Node>& nodes = hidden.mesh->nodes();
  hidden.densities.fill(Matrix::Zero(2 * std::ssize(nodes), std::ssize(fields_)));
  parallel_for(std::ssize(fields_), [&](Index j) {
    if (fields_[j].home != home) return;
    const Matrix mean = mean_traces(fields_[j], nodes);
    for (Index row = 0; row < mean.rows(); ++row) {
      hidden.densities[0](row, j) = -hidden.mesh->window(row / 2) * mean(row, 0);
      hidden.densities[1](row, j) = -own->window->drift(nodes[row / 2].place.high) * mean(row, 0);
    }
  });
  return hidden;
}

Matrix BareTerms::traces(const PanelMesh& mesh, Term term) const {
  Matrix sum = Matrix::Zero(2 * std::ssize(mesh.nodes()), std::ssize(fields_));
  for (const Hidden& hidden : hidden_) {
    const Matrix& density = hidden.densities[static_cast<int>(term)];
    if (!density.isZero(0)) sum += represented_on(*hidden.mesh, density, mesh);
  }
  if (term == Term::drift) return sum;
  parallel_for(sum.cols(), [&](Index j) {
    const BareEdges& bare = interfaces_->bare[fields_[j].home];
    std::vector<Node> nodes;
    Indices layers;
    Indices rows;
    for (int n = 0; n < std::ssize(mesh.nodes()); ++n) {
      const int panel = n / mesh.order();
      const int layer = layer_of(bare, mesh.nodes()[n].place);
      if (bare.is_kept[mesh.panels()[panel].edge] != 0 ||
          !mesh.counts_on(bare.domains[layer], panel)) {
        continue;
      }
      nodes.push_back(mesh.nodes()[n]);
      layers.push_back(layer);
      rows.insert(rows.end(), {2 * n, 2 * n + 1});
    }
    sum(as_indices(rows), j) += bare_traces(fields_[j], nodes, layers);
    for (const auto& [placed, given] : fields_[j].direct) sum.col(j) += source_traces(mesh, placed);
  });
  return sum;
}

/// The direct sources' own fields less their bare ones, and the made-up field in the stack's walls,
/// which the parts may have hollowed. The derivatives are in units of the root.
Sampled BareTerms::closed_forms(std::span<const Point> points) const {
  const Exterior& exterior = *problem_->exterior;
  const Frame& frame = interfaces_->frame;
  const double accuracy = bare_accuracy(problem_->options.tolerance);
  Sampled sum = zero_samples(std::ssize(points), std::ssize(fields_));
  std::vector<Point> given;
  given.reserve(points.size());
  for (const Point point : points) given.push_back(frame.to_user(point));
  for (Index j = 0; j < std::ssize(fields_); ++j) {
    const BareEdges& bare = interfaces_->bare[fields_[j].home];
    const auto add = [&](Complex weight, const Incident& field, bool in_walls) {
      Indices chosen;
      std::vector<Place> places;
      for (int i = 0; i < std::ssize(points); ++i) {
        const int layer = layer_of(bare, {points[i]});
        if (bare.home->stack().layers()[layer].is_wall != in_walls) continue;
        chosen.push_back(i);
        places.push_back({given[i], layer});
      }
      const Sampled own = bare_samples(exterior, field, places, accuracy);
      for (int c = 0; c < 3; ++c) {
        sum[c](as_indices(chosen), j) += weight * (c == 0 ? 1 : frame.size) * own[c];
      }
    };
    if (fields_[j].bare) add(1, *fields_[j].bare, true);
    for (const auto& [placed, source] : fields_[j].direct) {
      if (!problem_->probing) add(-placed.weight, source.field(), false);
      for (int c = 0; c < 3; ++c) {
        const Vector own = placed.own_field(*interfaces_, points, static_cast<Component>(c));
        for (Index i = 0; i < own.size(); ++i) {
          if (interfaces_->counts_at(placed.domain, points[i])) {
            sum[c](i, j) += placed.weight * own[i];
          }
          // Both fields are infinite there, and their difference has no digits.
          if (length(given[i] - source.position) < 2 * interfaces_->snap * frame.size) {
            sum[c](i, j) = NAN;
          }
        }
      }
    }
  }
  return sum;
}

Matrix BareTerms::traces_at(std::span<const Node> nodes, Term term) const {
  Matrix sum = Matrix::Zero(2 * std::ssize(nodes), std::ssize(fields_));
  for (const Hidden& hidden : hidden_) {
    const Matrix& density = hidden.densities[static_cast<int>(term)];
    if (!density.isZero(0)) sum += represented_at(*hidden.mesh, density, nodes);
  }
  if (term == Term::drift) return sum;
  std::vector<Point> points;
  points.reserve(nodes.size());
  for (const Node& node : nodes) points.push_back(node.place.high);
  return sum + traces_along(closed_forms(points), nodes);
}

std::vector<Matrix> BareTerms::field(std::span<const Point> points, bool gradient,
                                     double accuracy) const {
  const Sampled rest = closed_forms(points);
  std::vector<Matrix> sum = gradient ? std::vector{rest[1], rest[2]} : std::vector{rest[0]};
  for (const Hidden& hidden : hidden_) {
    const std::vector<Matrix> own = represented_field(hidden.mesh->with_accuracy(accuracy),
                                                      hidden.densities[0], points, gradient);
    for (std::size_t c = 0; c < sum.size(); ++c) sum[c] += own[c];
  }
  return sum;
}

// g is linear in the densities on the hidden edges, and in the bare field on those that are not
// kept.
std::optional<SpanningColumns> BareTerms::spanning(const PanelMesh& mesh) const {
  constexpr Index fewest_fields = 12;
  // Mixing has a cost too, so it must save this part of the solves.
  constexpr double least_saving = 0.3;
  // With more nodes for each field than this, the parts are too large for the fields to look alike.
  constexpr Index most_nodes_per_field = 20;
  const auto is_plane = [](const Split& field) {
    return field.bare && std::holds_alternative<PlaneWave>(*field.bare);
  };
  const Index count = std::ssize(fields_);
  if (count < fewest_fields || !std::all_of(fields_.begin(), fields_.end(), is_plane)) return {};
  const BareEdges& bare = interfaces_->bare[0];
  std::vector<Node> nodes;
  for (Index n = 0; n < std::ssize(mesh.nodes()); ++n) {
    if (bare.is_kept[mesh.panels()[n / mesh.order()].edge] == 0) nodes.push_back(mesh.nodes()[n]);
  }
  const Index hidden_rows = hidden_.empty() ? 0 : hidden_[0].densities[0].rows();
  const Index rows = 2 * std::ssize(nodes) + hidden_rows;
  if (rows == 0 || rows / 2 > most_nodes_per_field * count) return {};
  Indices layers;
  for (const Node& node : nodes) layers.push_back(layer_of(bare, node.place));
  Matrix traces(rows, count);
  parallel_for(count, [&](Index j) {
    traces.col(j).head(rows - hidden_rows) = bare_traces(fields_[j], nodes, layers);
  });
  if (hidden_rows > 0) traces.bottomRows(hidden_rows) = hidden_[0].densities[0];
  traces(Eigen::seqN(1, rows / 2, 2), every) /= interfaces_->fastest_along;
  return spanning_columns(std::move(traces),
                          std::max(finest_integrals, budget::spanning * mesh.accuracy()),
                          static_cast<Index>((1 - least_saving) * static_cast<double>(count)));
}

BareTerms BareTerms::combined(const Matrix& weights, std::span<const Incident> fields) const {
  BareTerms result = *this;
  result.split_fields(fields);
  for (Hidden& hidden : result.hidden_) {
    for (Matrix& density : hidden.densities) density = combine_columns(density, weights);
  }
  return result;
}

}  // namespace lipscat::detail::boundary
