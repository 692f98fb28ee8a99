#include "engines/boundary/wave_terms.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The samples of some hundred waves at this many places stay in the cache.
constexpr Index places_in_a_run = 128;

/// Calls `work(index, run)` for short runs that cover the mesh.
template <typename Work>
void for_each_run(const PanelMesh& mesh, Index panels_in_a_run, const Work& work) {
  parallel_for((mesh.size() + panels_in_a_run - 1) / panels_in_a_run, [&](Index k) {
    const Index first = k * panels_in_a_run;
    work(k, PanelRun{first, std::min(panels_in_a_run, mesh.size() - first)});
  });
}

/// The terms' traces on the panels of a run that are `chosen`, and zero on the others.
template <typename Chosen>
Matrix traces_where(const WaveTerms& terms, const PanelMesh& mesh, PanelRun run, bool is_shifted,
                    const Chosen& chosen) {
  std::vector<Point> normals;
  std::vector<Point> points;
  Indices rows;
  for (Index panel = run.first; panel < run.first + run.count; ++panel) {
    for (int k = 0; k < mesh.order() && chosen(panel); ++k) {
      const Node& node = mesh.nodes()[panel * mesh.order() + k];
      normals.push_back(node.normal);
      points.push_back(node.place.high + Point{is_shifted ? terms.shifts[panel] : 0, 0});
      const int row = 2 * (static_cast<int>(panel - run.first) * mesh.order() + k);
      rows.insert(rows.end(), {row, row + 1});
    }
  }
  Matrix own = terms.sample(points, normals);
  if (own.rows() == 2 * run.count * mesh.order()) return own;
  Matrix all = Matrix::Zero(2 * run.count * mesh.order(), terms.count);
  all(as_indices(rows), every) = own;
  return all;
}

}  // namespace

WaveTerms plane_wave_terms(int domain, std::vector<ComplexWave> waves, Point origin) {
  const Index count = std::ssize(waves);
  return {domain, count,
          [waves = std::move(waves), origin](std::span<const Point> points,
                                             std::span<const Point> directions) {
            return sample_waves(waves, origin, points, directions);
          }};
}

Matrix WaveTerms::traces(const PanelMesh& mesh, PanelRun run) const {
  return traces_where(*this, mesh, run, false,
                      [&](Index panel) { return mesh.counts_on(domain, panel); });
}

Matrix WaveTerms::reactions(const PanelMesh& mesh, PanelRun run) const {
  const auto borders_it = [&](Index panel) { return reads(mesh, panel); };
  Matrix result = traces_where(*this, mesh, run, !shifts.empty(), borders_it);
  for (Index panel = run.first; panel < run.first + run.count; ++panel) {
    if (!borders_it(panel)) continue;
    const Side side = mesh.edge(panel).sides[left] == domain ? left : right;
    const SideSlope slope = mesh.slope(panel, side);
    const double has_phi = mesh.is_soft(panel) ? 0 : 1;
    const Node* nodes = &mesh.nodes()[panel * mesh.order()];
    for (Index j = 0; j < count; ++j) {
      Complex* pair = &result(2 * (panel - run.first) * mesh.order(), j);
      for (int k = 0; k < mesh.order(); ++k, pair += 2) {
        const double weight = sign_of(side) * nodes[k].weight;
        const Complex value = weight * pair[0];
        pair[0] = slope.per_phi * value - has_phi * weight * pair[1];
        pair[1] = slope.per_chi * value;
      }
    }
  }
  return result;
}

void WaveTerms::add_traces(const PanelMesh& mesh, const Matrix& amplitudes, MutableView sum) const {
  const Index rows = Index{2} * mesh.order();
  if (count == 0) return;
  for_each_run(mesh, places_in_a_run / mesh.order(), [&](Index /*index*/, PanelRun run) {
    multiply(sum.middleRows(run.first * rows, run.count * rows), traces(mesh, run), amplitudes, 1);
  });
}

Matrix WaveTerms::read(const PanelMesh& mesh, const View& unknowns) const {
  const Index rows = Index{2} * mesh.order();
  const Index panels_in_a_run = places_in_a_run / mesh.order();
  Matrix sum = Matrix::Zero(count, unknowns.cols());
  if (count == 0) return sum;
  std::vector<Matrix> parts((mesh.size() + panels_in_a_run - 1) / panels_in_a_run);
  for_each_run(mesh, panels_in_a_run, [&](Index index, PanelRun run) {
    parts[index] =
        product(reactions(mesh, run), unknowns.middleRows(run.first * rows, run.count * rows),
                Transposed::left);
  });
  for (const Matrix& part : parts) sum += part;
  return sum;
}

void WaveTerms::add_field(std::span<const Point> points, const Matrix& amplitudes,
                          std::vector<Matrix>& sums, Index first) const {
  if (count == 0) return;
  parallel_for((std::ssize(points) + places_in_a_run - 1) / places_in_a_run, [&](Index k) {
    const Index start = k * places_in_a_run;
    const Index size = std::min(places_in_a_run, std::ssize(points) - start);
    for (int c = 0; c < std::ssize(sums); ++c) {
      const std::vector directions(sums.size() == 2 ? size : 0, on_axis(c, 1, 0));
      const Matrix own = product(sample(points.subspan(start, size), directions), amplitudes);
      sums[c].block(start, first, size, own.cols()) +=
          own(Eigen::seqN(sums.size() - 1, size, sums.size()), every);
    }
  });
}

}  // namespace lipscat::detail::boundary
