#include "engines/boundary/shape_derivatives.hpp"

#include <map>

#include "engines/boundary/outline_rule.hpp"
#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/motion.hpp"
#include "medium/shapes.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A vector whose components are complex, as the traction Tn is.
using Force = Eigen::Vector2cd;

Force force_along(Complex size, Point direction) {
  return {size * direction.x, size * direction.y};
}
Complex work_of(const Force& force, Point way) { return force[0] * way.x + force[1] * way.y; }

/// One field at one site.
struct Trace {
  Complex value = 0;
  Complex along = 0;
  Complex flux = 0;
};

/// The integrals over one part's outline that its material needs.
struct PartSums {
  Complex moment = 0;           ///< ∮ x·Tn, with x measured from its centre
  Force force = Force::Zero();  ///< ∮ Tn
  Complex outflow = 0;          ///< ∮ a v ∂u/∂n
};

/// What a bounded part's variables need to know of it.
struct Movable {
  std::vector<Arc> arcs;  ///< in units of the root
  std::vector<Rate> rates;
  Point center;
  Index first_point = 0;  ///< among those of all parts' arcs
  Index first_variable = 0;
  Index shape_variables = 0;
};

/// A place on the outline that moves an edge: its arc's first point, and the weights of all four.
struct Handle {
  Index first_point = -1;  ///< negative if the edge does not move
  std::array<double, terms_of_an_arc> terms = {};
};

class Variation {
 public:
  Variation(const Problem& problem, const PanelMesh& mesh, std::span<const Corner> corners,
            const Solution& forward, const Solution& adjoint)
      : problem_(problem),
        interfaces_(mesh.interfaces()),
        solutions_{&forward, &adjoint},
        sources_(all_sources()),
        rule_(problem, mesh, corners, sources_),
        values_{rule_.values_of(forward), rule_.values_of(adjoint)} {
    list_movables();
    for (const Site& site : rule_.sites()) {
      handles_.push_back(site.edge != nullptr ? handle_at(*site.edge, site.point) : Handle());
      if (site.corner >= 0 && !corner_handles_.contains(site.corner)) add_corner(site.corner);
    }
    sample_at_sources();
  }

  Index variable_count() const { return variable_count_; }

  Vector of(const Pairing& pairing) const {
    std::vector<Force> moments(point_count_, Force::Zero());
    std::vector<PartSums> sums(movables_.size());
    std::map<int, Force> on_corners;
    for (Index n = 0; n < std::ssize(rule_.sites()); ++n) {
      const Site& site = rule_.sites()[n];
      const Trace u = {values_[0].value(n, pairing.field), values_[0].along(n, pairing.field),
                       values_[0].flux(n, pairing.field)};
      Trace v;
      for (const auto& [column, weight] : pairing.terms) {
        v = {v.value + weight * values_[1].value(n, column),
             v.along + weight * values_[1].along(n, column),
             v.flux + weight * values_[1].flux(n, column)};
      }
      Force left_out = Force::Zero();
      if (site.edge == nullptr) {
        left_out = add_circle_site(site, u, v, sums);
      } else {
        const Complex load = add_edge_site(site, u, v, sums);
        add_load(handles_[n], force_along(load, site.normal), moments);
        const Point tangent = {-site.normal.y, site.normal.x};
        left_out = -force_along(load, site.normal) -
                   force_along(tension(*site.edge, u, v), site.leaving * tangent);
      }
      if (site.corner >= 0) {
        on_corners.try_emplace(site.corner, Force::Zero()).first->second += left_out;
      }
    }
    for (const auto& [vertex, force] : on_corners) {
      for (const auto& [handle, normal, share] : corner_handles_.at(vertex)) {
        add_load(handle, force_along(work_of(force, share), normal), moments);
      }
    }
    add_sources(pairing, sums);
    return variables_from(moments, sums);
  }

 private:
  /// The corner's velocity is the sum of each spoke's normal velocity times its `share`.
  struct CornerHandle {
    Handle handle;
    Point normal;
    Point share;
  };

  std::vector<Point> all_sources() const {
    std::vector<Point> all;
    for (const Solution* solution : solutions_) {
      for (const Incident& field : solution->incident) {
        for (const auto& [weight, source] : point_sources(field)) {
          all.push_back(interfaces_.frame.from_user(source.position));
        }
      }
    }
    return all;
  }

  void list_movables() {
    const Medium& medium = problem_.medium;
    movables_.resize(medium.parts().size());
    for (std::size_t part = 0; part < movables_.size(); ++part) {
      const Region& region = medium.parts()[part].region;
      if (is_endless(region)) continue;
      Movable& own = movables_[part];
      own = {arcs_of(region), rates_of(region), interfaces_.frame.from_user(center(bounds(region))),
             point_count_,    variable_count_,  std::ssize(shape_parameters(region))};
      for (Arc& arc : own.arcs) {
        arc = arc.measured_from(interfaces_.frame.to_user({0, 0}), interfaces_.frame.size);
      }
      point_count_ += terms_of_an_arc * std::ssize(own.arcs);
      variable_count_ += own.shape_variables + (medium.walls()[part] ? 0 : 2);
    }
  }

  /// The edge lies on the outline of whichever of its two sides was painted later.
  Handle handle_at(const Edge& edge, Point point) {
    const auto rank = [&](int paint) {
      return interfaces_.paints[paint].part < movables_.size() ? paint : -1;
    };
    const int later = std::ranges::max(edge.paints, {}, rank);
    if (!rule_.is_bounded(later)) return {};
    const auto [part, shift] = interfaces_.paints[later];
    const std::vector<Arc>& arcs = movables_[part].arcs;
    const auto [known, is_new] = arc_of_edge_.try_emplace(&edge, 0);
    if (is_new) {
      const Point middle = edge.arc.middle() - Point{shift, 0};
      const auto misfit = [&](const Arc& arc) {
        // An arc is no longer than this, so most need no closer look.
        const bool is_near = length(arc.start() - middle) < 2 * arc.top_speed() * arc.span();
        return is_near ? arc.distance_to(middle) : HUGE_VAL;
      };
      std::vector<double> misfits(arcs.size());
      std::ranges::transform(arcs, misfits.begin(), misfit);
      known->second = std::ranges::min_element(misfits) - misfits.begin();
    }
    const Arc& arc = arcs[known->second];
    return {movables_[part].first_point + terms_of_an_arc * known->second,
            arc_terms(arc, arc.nearest(point - Point{shift, 0}))};
  }

  // The shares fit the corner's velocity to those of its edges by least squares. Edges that are
  // nearly parallel say nothing of the velocity along them, which then does no work either.
  void add_corner(int vertex) {
    constexpr double parallel = 1e-10;
    std::vector<CornerHandle>& own = corner_handles_[vertex];
    Eigen::Matrix2d gram = parallel * Eigen::Matrix2d::Identity();
    for (const auto& [edge, end] : rule_.spokes(vertex)) {
      const Point tangent = edge->arc.tangent(end == 0 ? edge->arc.from() : edge->arc.to());
      const Eigen::Vector2d normal = Eigen::Vector2d(tangent.y, -tangent.x).normalized();
      gram += normal * normal.transpose();
      own.push_back({handle_at(*edge, interfaces_.vertices[vertex]), {normal[0], normal[1]}, {}});
    }
    const double determinant = gram(0, 0) * gram(1, 1) - gram(0, 1) * gram(1, 0);
    for (auto& [handle, n, share] : own) {
      share = 1 / determinant *
              Point{gram(1, 1) * n.x - gram(0, 1) * n.y, gram(0, 0) * n.y - gram(1, 0) * n.x};
    }
  }

  /// The part of a material, if a bounded one holds the point.
  std::optional<std::size_t> holder_of(Point point) const {
    const auto part = part_at(problem_.medium, point);
    return part && !movables_[*part].arcs.empty() && !problem_.medium.walls()[*part] ? part
                                                                                     : std::nullopt;
  }

  /// Evaluates each solution at the other's sources within the parts.
  void sample_at_sources() {
    for (const int own : {0, 1}) {
      std::vector<Point> points;
      for (const Incident& field : solutions_[1 - own]->incident) {
        first_sample_[own].push_back(std::ssize(points));
        for (const auto& [weight, source] : point_sources(field)) {
          if (holder_of(source.position)) points.push_back(source.position);
        }
      }
      at_sources_[own] = total_field(problem_, *solutions_[own], points);
    }
  }

  Force traction(int paint, Point normal, const Trace& u, const Trace& v) const {
    const Domain& domain = interfaces_.domain_of(paint);
    if (domain.is_wall()) return Force::Zero();
    const Complex squared = domain.wavenumber() * domain.wavenumber();
    return force_along(domain.a * (squared * u.value * v.value - u.along * v.along) +
                           u.flux * v.flux / domain.a,
                       normal) +
           force_along(u.along * v.flux + v.along * u.flux, {-normal.y, normal.x});
  }

  /// τ.
  Complex tension(const Edge& edge, const Trace& u, const Trace& v) const {
    const Domain& one = interfaces_.domain_of(edge.paints[left]);
    const Domain& other = interfaces_.domain_of(edge.paints[right]);
    if (one.is_wall() == other.is_wall()) return 0;
    return Complex(0, 1) * interfaces_.wavenumber * (one.admittance + other.admittance) * u.value *
           v.value;
  }

  /// Adds a force on a part's outline, as if it acted at a point.
  void add_force(int paint, Point point, const Force& force, std::vector<PartSums>& sums) const {
    if (!rule_.is_bounded(paint)) return;
    const auto [part, shift] = interfaces_.paints[paint];
    sums[part].moment += work_of(force, point - Point{shift, 0} - movables_[part].center);
    sums[part].force += force;
  }

  /// Returns the force on the edges within the circle that this site accounts for.
  Force add_circle_site(const Site& site, const Trace& u, const Trace& v,
                        std::vector<PartSums>& sums) const {
    Force force = -site.weight * traction(site.paint, site.normal, u, v);
    add_force(site.paint, interfaces_.vertices[site.corner], force, sums);
    return force;
  }

  /// Returns what multiplies the normal velocity there.
  Complex add_edge_site(const Site& site, const Trace& u, const Trace& v,
                        std::vector<PartSums>& sums) const {
    Complex load = site.weight * site.curvature * tension(*site.edge, u, v);
    for (const Side side : {left, right}) {
      const int paint = site.edge->paints[side];
      const Force force = sign_of(side) * site.weight * traction(paint, site.normal, u, v);
      load += work_of(force, site.normal);
      if (!rule_.is_bounded(paint)) continue;
      PartSums& own = sums[interfaces_.paints[paint].part];
      own.outflow += sign_of(side) * site.weight * u.flux * v.value;
      if (site.corner < 0) {
        add_force(paint, site.point, force, sums);
      } else {
        own.moment += work_of(force, site.point - interfaces_.vertices[site.corner]);
      }
    }
    return load;
  }

  static void add_load(const Handle& handle, const Force& force, std::vector<Force>& moments) {
    for (int k = 0; k < terms_of_an_arc && handle.first_point >= 0; ++k) {
      moments[handle.first_point + k] += handle.terms[k] * force;
    }
  }

  // A dipole's term would need second derivatives, unless x is measured from the dipole itself. It
  // is the only source of its field, so it can have that, once all else has been added.
  void add_sources(const Pairing& pairing, std::vector<PartSums>& sums) const {
    const Frame& frame = interfaces_.frame;
    const auto add = [&](int other, Index source_field, Index field, Complex factor) {
      Index row = first_sample_[other][source_field];
      const Sampled& there = at_sources_[other];
      for (const auto& [weight, source] :
           point_sources(solutions_[1 - other]->incident[source_field])) {
        const std::optional<std::size_t> part = holder_of(source.position);
        if (!part) continue;
        const Force gradient =
            factor * weight * frame.size * Force(there[1](row, field), there[2](row, field));
        Complex felt = factor * weight * there[0](row++, field);
        const Point lever = frame.from_user(source.position) - movables_[*part].center;
        if (source.angle) {
          felt = work_of(gradient, direction_at(*source.angle)) / interfaces_.wavenumber;
          sums[*part].moment += felt;
        } else {
          sums[*part].moment += work_of(gradient, lever);
          sums[*part].force += gradient;
        }
        if (other == 1) sums[*part].outflow += felt;
      }
    };
    for (const auto& [column, weight] : pairing.terms) {
      add(0, column, pairing.field, weight);
      add(1, pairing.field, column, weight);
    }
    const auto* dipole = std::get_if<Dipole>(&solutions_[0]->incident[pairing.field]);
    if (const auto part = dipole != nullptr ? holder_of(dipole->position) : std::nullopt) {
      sums[*part].moment -=
          work_of(sums[*part].force, frame.from_user(dipole->position) - movables_[*part].center);
    }
  }

  Vector variables_from(std::span<const Force> moments, std::span<const PartSums> sums) const {
    Vector all = Vector::Zero(variable_count_);
    for (std::size_t part = 0; part < movables_.size(); ++part) {
      const Movable& own = movables_[part];
      for (const auto& [parameter, point, velocity] : own.rates) {
        all[own.first_variable + parameter] +=
            work_of(moments[own.first_point + point], velocity) / interfaces_.frame.size;
      }
      if (own.arcs.empty() || problem_.medium.walls()[part]) continue;
      const Domain& domain = interfaces_.domains[interfaces_.domain_of_part[part]];
      const Complex b = domain.a * std::pow(domain.wavenumber() / interfaces_.wavenumber, 2);
      const Complex half = sums[part].moment / 2.0;
      all[own.first_variable + own.shape_variables] = -(half + sums[part].outflow) / domain.a;
      all[own.first_variable + own.shape_variables + 1] = half / b;
    }
    return all;
  }

  const Problem& problem_;
  const Interfaces& interfaces_;
  std::array<const Solution*, 2> solutions_;  ///< u and v, as in all pairs below
  std::vector<Point> sources_;
  OutlineRule rule_;
  std::array<SiteValues, 2> values_;
  std::array<Sampled, 2> at_sources_;
  std::array<std::vector<Index>, 2> first_sample_;  ///< for each field of the other solution
  std::vector<Movable> movables_;                   ///< empty ones for layers and leads
  Index point_count_ = 0;
  Index variable_count_ = 0;
  std::vector<Handle> handles_;  ///< for each site
  std::map<const Edge*, Index> arc_of_edge_;
  std::map<int, std::vector<CornerHandle>> corner_handles_;
};

}  // namespace

Matrix shape_derivatives(const Problem& problem, const PanelMesh& mesh,
                         std::span<const Corner> corners, const Solution& forward,
                         const Solution& adjoint, std::span<const Pairing> pairings) {
  const Variation variation(problem, mesh, corners, forward, adjoint);
  Matrix all(variation.variable_count(), pairings.size());
  parallel_for(all.cols(), [&](Index k) { all.col(k) = variation.of(pairings[k]); });
  return all;
}

}  // namespace lipscat::detail::boundary
