#include "engines/boundary/excitation.hpp"

#include "engines/boundary/kernel.hpp"
#include "medium/materials.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A point source's value and normal derivative at the nodes, with its own domain's Green function.
std::vector<Vector> own_traces(const PanelMesh& mesh, const PlacedSource& source) {
  const Domain& domain = mesh.interfaces().domains[source.domain];
  const Index count = std::ssize(mesh.nodes());
  std::vector<Vector> traces(2, Vector(count));
  for (Index first = 0; first < count; first += lanes) {
    std::array<Point, lanes> ways;
    Lanes squares;
    for (Index i = 0; i < lanes; ++i) {
      ways[i] = mesh.nodes()[std::min(first + i, count - 1)].place.from({source.position});
      squares[i] = dot(ways[i], ways[i]);
    }
    GreenValues green;
    domain.green->evaluate_whole(squares, green);
    for (Index i = 0; i < std::min<Index>(lanes, count - first); ++i) {
      traces[0][first + i] = Complex(green.value[0][i], green.value[1][i]) / domain.a;
      traces[1][first + i] = Complex(green.mild_slope[0][i], green.mild_slope[1][i]) / domain.a *
                             dot(ways[i], mesh.nodes()[first + i].normal);
    }
  }
  return traces;
}

/// The same for a dipole.
std::vector<Vector> dipole_traces(const PanelMesh& mesh, PlacedSource dipole) {
  std::vector<Point> ways;
  for (const Node& node : mesh.nodes()) ways.push_back(node.place.from({dipole.position}));
  dipole.position = {};
  const auto field = [&](Component c) { return dipole.own_field(mesh.interfaces(), ways, c); };
  const std::array gradient = {field(Component::dx), field(Component::dy)};
  std::vector<Vector> traces = {field(Component::value), Vector(ways.size())};
  for (Index n = 0; n < std::ssize(ways); ++n) {
    const Point normal = mesh.nodes()[n].normal;
    traces[1][n] = normal.x * gradient[0][n] + normal.y * gradient[1][n];
  }
  return traces;
}

/// A field's value and normal derivative at the nodes. A custom field need not have a gradient, and
/// then gets that of its interpolant along the normal.
std::vector<Vector> background_field(const Problem& problem, const PanelMesh& mesh,
                                     const Incident& field) {
  // Central differences of order 12 over this part of a panel are good to 1e-13 for any field that
  // the panel resolves.
  constexpr double step = 0.02;
  constexpr std::array differences = {6.0 / 7,   -15.0 / 56, 5.0 / 63,
                                      -1.0 / 56, 1.0 / 385,  -1.0 / 5544};
  const Frame& frame = mesh.interfaces().frame;
  const Index count = std::ssize(mesh.nodes());
  const auto spacing = [&](Index n) {
    return step * std::min(mesh.length_of(n / mesh.order()),
                           5 / std::abs(mesh.interfaces().domains[0].wavenumber()));
  };
  const auto sample = [&](double steps, Component component) {
    std::vector<Point> points(count);
    for (Index n = 0; n < count; ++n) {
      points[n] =
          frame.to_user(mesh.nodes()[n].place.high + steps * spacing(n) * mesh.nodes()[n].normal);
    }
    return incident_values(field, problem.wavenumber, points, component);
  };
  std::vector<Vector> traces = {sample(0, Component::value), Vector::Zero(count)};
  if (has_gradient(field)) {
    for (const Component component : {Component::dx, Component::dy}) {
      const Vector slope = sample(0, component);
      for (Index n = 0; n < count; ++n) {
        traces[1][n] +=
            frame.size * coordinate(mesh.nodes()[n].normal, axis_of(component)) * slope[n];
      }
    }
    return traces;
  }
  for (int k = 1; k <= std::ssize(differences); ++k) {
    traces[1] += differences[k - 1] * (sample(k, Component::value) - sample(-k, Component::value));
  }
  for (Index n = 0; n < count; ++n) traces[1][n] /= spacing(n);
  return traces;
}

/// The two traces in alternating rows, on the panels where a domain counts.
Vector where_counted(const PanelMesh& mesh, int domain, const std::vector<Vector>& own) {
  Vector traces(2 * own[0].size());
  for (Index n = 0; n < traces.size(); ++n) {
    traces[n] = mesh.counts_on(domain, n / 2 / mesh.order()) ? own[n % 2][n / 2] : 0;
  }
  return traces;
}

PlacedSource place_source(const Problem& problem, const Interfaces& interfaces,
                          const Source& source) {
  const double clearance = interfaces.snap / 4;
  const Point given = interfaces.frame.from_user(source.position);
  const auto domain_at = [&](Point point) {
    const auto part = part_at(problem.medium, interfaces.frame.to_user(point));
    return part ? interfaces.domain_of_part[*part] : 0;
  };
  const auto is_clear = [&](Point point) {
    return !interfaces.domains[domain_at(point)].is_wall() &&
           std::none_of(interfaces.edges.begin(), interfaces.edges.end(), [&](const Edge& edge) {
             return distance(point, edge.arc.bounds()) <= clearance &&
                    edge.arc.distance_to(point) <= clearance;
           });
  };
  // A spiral, whose steps of one radian are unlikely to follow an edge.
  constexpr double growth = 1.3;
  PlacedSource placed = {{given, source.angle}};
  for (int step = 1; !is_clear(placed.position); ++step) {
    placed.shift = 2 * clearance * std::pow(growth, step - 1);
    placed.position = given + placed.shift * direction_at(step);
  }
  placed.domain = domain_at(placed.position);
  return placed;
}

std::vector<Vector> dipole_excess(const Interfaces& interfaces, const PlacedSource& dipole,
                                  std::span<const Point> points, bool gradient) {
  std::vector<Vector> result;
  for (const Component component : components_for(gradient)) {
    Vector& excess = result.emplace_back(dipole.own_field(interfaces, points, component));
    for (Index i = 0; i < excess.size(); ++i) {
      if (!interfaces.counts_at(dipole.domain, points[i])) excess[i] = 0;
    }
    excess -= incident_values(dipole.field(), interfaces.wavenumber, points, component);
  }
  return result;
}

}  // namespace

std::vector<PlacedSource> placed_sources(const Problem& problem, const Interfaces& interfaces,
                                         const Incident& field) {
  std::vector<PlacedSource> placed;
  for (const auto& [weight, source] : point_sources(field)) {
    placed.push_back(place_source(problem, interfaces, source));
    placed.back().weight = weight;
  }
  return placed;
}

Vector source_traces(const PanelMesh& mesh, const PlacedSource& source) {
  return source.weight *
         where_counted(mesh, source.domain,
                       source.angle ? dipole_traces(mesh, source) : own_traces(mesh, source));
}

Matrix incident_traces(const Problem& problem, const PanelMesh& mesh,
                       std::span<const Incident> fields) {
  Matrix traces = Matrix::Zero(2 * std::ssize(mesh.nodes()), std::ssize(fields));
  parallel_for(traces.cols(), [&](Index j) {
    if (const auto rest = without_point_sources(fields[j])) {
      traces.col(j) = where_counted(mesh, 0, background_field(problem, mesh, *rest));
    }
    for (const PlacedSource& source : placed_sources(problem, mesh.interfaces(), fields[j])) {
      traces.col(j) += source_traces(mesh, source);
    }
  });
  return traces;
}

std::vector<Vector> source_excess(const Interfaces& interfaces, const PlacedSource& source,
                                  std::span<const Point> points, bool gradient) {
  if (source.angle) return dipole_excess(interfaces, source, points, gradient);
  const Domain& domain = interfaces.domains[source.domain];
  const PanelKernel kernel({domain.green.get(), interfaces.domains[0].green.get()},
                           {SideSlope{1.0 / domain.a}, SideSlope{}});
  const Quantity quantity = gradient ? Quantity::gradient : Quantity::value;
  const Index count = std::ssize(points);
  std::vector<Vector> result(rows_for(quantity), Vector(count));
  KernelValues values;
  for (Index first = 0; first < count; first += lanes) {
    const int size = static_cast<int>(std::min<Index>(lanes, count - first));
    TargetLanes loaded(size, [&](int i) { return Node{{points[first + i]}, {}}; });
    for (int i = 0; i < lanes; ++i) {
      const bool counts = i < size && interfaces.counts_at(source.domain, points[first + i]);
      loaded.pairs.signs[left][i] = counts ? 1 : 0;
    }
    loaded.pairs.signs[right].fill(-1);
    loaded.pair_with({{source.position}, {}, 1});
    kernel.evaluate(loaded.pairs, quantity, values);
    for (std::size_t row = 0; row < result.size(); ++row) {
      for (int i = 0; i < size; ++i) {
        result[row][first + i] = {values[row][1][0][i], values[row][1][1][i]};
      }
    }
  }
  return result;
}

}  // namespace lipscat::detail::boundary
