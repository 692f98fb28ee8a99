#include "engines/tree/potential.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

bool is_far(Point offset, double size) {
  return offset.x * offset.x + offset.y * offset.y >=
         multipole_reach * multipole_reach * size * size;
}

/// Where each patch starts when they are laid end to end, and where the last one ends.
Indices starts_of(std::span<const BoxPatch> patches) {
  Indices starts = {0};
  for (const BoxPatch& patch : patches) {
    starts.push_back(starts.back() + static_cast<int>(patch.indices.size()));
  }
  return starts;
}

/// Runs of sources shorter than this many entries are not worth a second thread.
Index source_grain(Index rows, std::span<const BoxPatch> sources) {
  constexpr Index entries = 20'000;
  return entries * std::ssize(sources) / std::max<Index>(1, rows * total_size(sources));
}

}  // namespace

const Multipole& Potential::multipole(int level) const {
  return multipoles_.get(level,
                         [&] { return Multipole(scheme_, green_, Box{level}.size(), accuracy_); });
}

Vector Potential::in_zone(Point point, int level, Component component) const {
  const double size = Box{level}.size();
  const Complex kappa_l = wavenumber() * size;
  if (component == Component::value) {
    const NearTable& table = near_tables_.get(level, [&] { return NearTable(scheme_, kappa_l); });
    if (const auto row = table.find(point)) return size * size * *row;
  }
  const PolarQuadrature& quadrature =
      quadratures_.get(level, [&] { return PolarQuadrature(scheme_, kappa_l, accuracy_); });
  return (component == Component::value ? size * size : size) *
         quadrature.integrate(point, component);
}

/// Far points use the box's multipoles, those in the near zone its tables or quadrature, and those
/// in between are handed to its children.
Matrix Potential::at_local_points(std::span<const Point> points, int level,
                                  Component component) const {
  const double size = Box{level}.size();
  Matrix result(points.size(), scheme_.basis_size);
  Indices far;
  Indices between;
  std::vector<Point> offsets;
  for (int i = 0; i < result.rows(); ++i) {
    if (is_far(points[i], 1)) {
      far.push_back(i);
      offsets.push_back({size * points[i].x, size * points[i].y});
    } else if (in_near_zone(points[i])) {
      result.row(i) = in_zone(points[i], level, component).transpose();
    } else {
      between.push_back(i);
    }
  }
  if (!far.empty()) {
    multipole(level).evaluate(offsets, far, first_indices(scheme_.basis_size), component, result);
  }
  if (between.empty()) return result;

  Matrix sum(between.size(), scheme_.basis_size);
  for (int k = 0; k < 4; ++k) {
    const Box child = Box{0, 0, 0}.child(k);
    offsets.clear();
    for (const int i : between) offsets.push_back(child.to_local(points[i]));
    multiply(as_mutable_real(sum), as_real(at_local_points(offsets, level + 1, component)),
             scheme_.to_child[k], k == 0 ? 0 : 1);
  }
  for (Index i = 0; i < sum.rows(); ++i) result.row(between[i]) = sum.row(i);
  return result;
}

Matrix Potential::at_points(std::span<const Point> points, const Box& source,
                            Component component) const {
  std::vector<Point> local;
  local.reserve(points.size());
  for (const Point point : points) local.push_back(source.to_local(point));
  return at_local_points(local, source.level, component);
}

/// Sets the given rows of `out` to the source's potentials at `offsets` from its centre.
void Potential::fill(std::span<const Point> offsets, std::span<const int> rows,
                     const BoxPatch& source, MutableView out) const {
  if (offsets.empty() || source.indices.empty()) return;
  const double size = source.box.size();
  const Multipole& expansion = multipole(source.box.level);
  if (std::all_of(offsets.begin(), offsets.end(), [&](Point p) { return is_far(p, size); })) {
    return expansion.evaluate(offsets, rows, source.indices, Component::value, out);
  }
  std::array<std::vector<Point>, 2> points;  // near and far
  std::array<Indices, 2> places;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    points[is_far(offsets[i], size) ? 1 : 0].push_back(offsets[i]);
    places[is_far(offsets[i], size) ? 1 : 0].push_back(rows[i]);
  }
  expansion.evaluate(points[1], places[1], source.indices, Component::value, out);
  const Matrix near = at_points(points[0], Box{source.box.level, 0, 0});
  for (Index j = 0; j < out.cols(); ++j) {
    for (Index i = 0; i < near.rows(); ++i) out(places[0][i], j) = near(i, source.indices[j]);
  }
}

Matrix Potential::at_points(std::span<const Point> points,
                            std::span<const BoxPatch> sources) const {
  const Indices columns = starts_of(sources);
  const Indices rows = first_indices(std::ssize(points));
  Matrix result(rows.size(), columns.back());
  parallel_runs(std::ssize(sources), source_grain(result.rows(), sources),
                [&](Index first, Index count) {
                  std::vector<Point> offsets(points.size());
                  for (Index s = first; s < first + count; ++s) {
                    const Box& box = sources[s].box;
                    for (const int i : rows) {
                      offsets[i] = {points[i].x - box.x, points[i].y - box.y};
                    }
                    fill(offsets, rows, sources[s],
                         result.middleCols(columns[s], columns[s + 1] - columns[s]));
                  }
                });
  return result;
}

Matrix Potential::block(std::span<const BoxPatch> targets,
                        std::span<const BoxPatch> sources) const {
  const Indices rows = starts_of(targets);
  const Indices columns = starts_of(sources);
  // Nodes are placed relative to their box, so that deep levels lose no digits.
  std::vector<Point> within;
  within.reserve(rows.back());
  for (const BoxPatch& target : targets) {
    const double size = target.box.size();
    for (const int n : target.indices) {
      within.push_back(
          {size * scheme_.nodes[n % scheme_.order], size * scheme_.nodes[n / scheme_.order]});
    }
  }
  Matrix result(rows.back(), columns.back());
  parallel_runs(
      std::ssize(sources), source_grain(result.rows(), sources), [&](Index first, Index count) {
        std::vector<Point> offsets(rows.back());
        Indices places(rows.back());
        for (Index s = first; s < first + count; ++s) {
          const BoxPatch& source = sources[s];
          auto out = result.middleCols(columns[s], columns[s + 1] - columns[s]);
          std::size_t open = 0;
          for (std::size_t t = 0; t < targets.size() && out.size() > 0; ++t) {
            const BoxPatch& target = targets[t];
            if (are_close(target.box, source.box)) {
              copy_close(target, source, out.middleRows(rows[t], rows[t + 1] - rows[t]));
              continue;
            }
            const Point shift = {target.box.x - source.box.x, target.box.y - source.box.y};
            for (int i = rows[t]; i < rows[t + 1]; ++i, ++open) {
              offsets[open] = {shift.x + within[i].x, shift.y + within[i].y};
              places[open] = i;
            }
          }
          fill(std::span(offsets).first(open), std::span(places).first(open), source, out);
        }
      });
  return result;
}

bool Potential::are_close(const Box& target, const Box& source) {
  const int finer = target.level - source.level;
  return std::abs(finer) <= 1 && gap(target, source) <= (finer == 1 ? target.size() : 0);
}

const Matrix& Potential::close_block(const Box& target, const Box& source) const {
  const int finer = target.level - source.level;
  const Point offset = source.to_local(target.center());
  return close_blocks_.get({source.level, finer, offset.x, offset.y}, [&] {
    const Indices nodes = first_indices(scheme_.node_count);
    const Indices functions = first_indices(scheme_.basis_size);
    if (finer == 1 && gap(target, source) < 0) {
      // The tables hold a box's own nodes, and not its children's.
      Matrix sum = Matrix::Zero(scheme_.node_count, scheme_.basis_size);
      for (int k = 0; k < 4; ++k) {
        sum += product(block(BoxPatches{{target, nodes}}, BoxPatches{{source.child(k), functions}}),
                       scheme_.to_child[k]);
      }
      return sum;
    }
    std::vector<Point> points = scheme_.points(Box{0, 0, 0});
    for (Point& point : points) point = offset + std::ldexp(1.0, -finer) * point;
    return at_local_points(points, source.level, Component::value);
  });
}

void Potential::copy_close(const BoxPatch& target, const BoxPatch& source, MutableView out) const {
  const Point offset = target.box.center() - source.box.center();
  const Symmetry symmetry = Symmetry::toward_octant(offset);
  const Point turned = symmetry(offset);
  const Matrix& whole =
      close_block({target.box.level, turned.x, turned.y}, {source.box.level, 0, 0});
  const std::vector<Image>& nodes = scheme_.node_images[symmetry];
  for (Index j = 0; j < out.cols(); ++j) {
    const auto [function, sign] = scheme_.function_images[symmetry][source.indices[j]];
    const Complex* from = &whole(0, function);
    Complex* to = out.col(j).data();
    for (const int n : target.indices) *to++ = double{sign} * from[nodes[n].index];
  }
}

}  // namespace lipscat::detail::tree
