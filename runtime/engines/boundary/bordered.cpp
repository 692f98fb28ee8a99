#include "engines/boundary/bordered.hpp"

#include <set>

#include "engines/boundary/representation.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

Indices distinct_steps(const Images& images) {
  std::set<int> steps;
  for (const Images::Near& image : images.near()) steps.insert(image.step);
  return {steps.begin(), steps.end()};
}

/// For each wave, about the most that it carries from a unit of the unknowns to the nodes. Without
/// `is_read`, that leaves out the part which reading it contributes.
RealVector weights_of_waves(const Images& images, bool is_read) {
  const CellInRoot& cell = images.mesh().interfaces().cell.value();
  RealVector all;
  for (const Images::Fan& fan : images.fans()) {
    RealVector own = fan.rule->weight_bounds();
    for (Index j = 0; j < own.size(); ++j) {
      const auto [gamma, xi] = fan.rule->waves()[j];
      own[j] *= std::exp(std::abs(xi.imag()) * extent(cell.box, 1) / 2);
      if (!is_read) continue;
      // Its derivative is integrated over edges that are about as long as the cell is tall.
      own[j] *= std::exp(-gamma.imag() * fan.rule->reach().nearest) *
                (1 + (std::abs(gamma) + std::abs(xi)) * extent(cell.box, 1));
    }
    all = joined(all, own);
  }
  return all;
}

}  // namespace

BorderedSolver::BorderedSolver(const System& system, const Factorization& cell,
                               const Images& images, double threshold)
    : system_(system),
      cell_(cell),
      images_(images),
      steps_(distinct_steps(images)),
      nodes_(skeleton_of_nodes(threshold)),
      unknowns_(skeleton_of_unknowns(threshold)),
      responses_(system.leaves() * system.leaf_nodes(), nodes_.rank()) {
  // Wide enough for the speed of matrix products, and narrow enough to take little more memory.
  constexpr Index batch = 128;
  const Matrix identity = Matrix::Identity(nodes_.rank(), nodes_.rank());
  for (Index first = 0; first < nodes_.rank(); first += batch) {
    report("factor", static_cast<double>(first) / static_cast<double>(nodes_.rank()));
    const Index count = std::min(batch, nodes_.rank() - first);
    Matrix own = combined_on_walls(system.mesh(), nodes_.spread(identity.middleCols(first, count)));
    solve_cell(own);
    responses_.middleCols(first, count) = own;
  }
  scattering_ = unknowns_.gather(responses_);
}

Skeleton BorderedSolver::skeleton_of_nodes(double threshold) const {
  const PanelMesh& mesh = system_.mesh();
  RealVector columns;
  for (const Images::Near& image : images_.near()) {
    columns = joined(columns, system_.weights(image.panel).unknowns);
  }
  const Index near_columns = columns.size();
  columns = joined(columns, weights_of_waves(images_, true));
  const auto rows = [&](Index first, Index count) {
    report("bases",
           static_cast<double>(first) / static_cast<double>(std::max(mesh.size(), count + 1)));
    Matrix block(count * system_.leaf_nodes(), columns.size());
    set_block(images_.near_mesh(), mesh, {first, count}, block.leftCols(near_columns));
    Index column = near_columns;
    for (const Images::Fan& fan : images_.fans()) {
      block.middleCols(column, fan.arriving.count) = fan.arriving.traces(mesh, {first, count});
      column += fan.arriving.count;
    }
    return block;
  };
  return {system_.leaf_nodes(), system_.all_weights(&LeafWeights::nodes), columns, rows, threshold};
}

Skeleton BorderedSolver::skeleton_of_unknowns(double threshold) const {
  const Index size = system_.leaf_unknowns();
  const RealVector columns =
      joined(nodes_.weights().replicate(std::ssize(steps_), 1), weights_of_waves(images_, false));
  const auto rows = [&](Index first, Index count) {
    Matrix block = Matrix::Zero(count * size, columns.size());
    for (Index k = 0; k < std::ssize(images_.near()); ++k) {
      const auto [panel, step] = images_.near()[k];
      if (panel < first || panel >= first + count) continue;
      const Index place = std::lower_bound(steps_.begin(), steps_.end(), step) - steps_.begin();
      block.block((panel - first) * size, place * nodes_.rank(), size, nodes_.rank()) =
          nodes_.entries().middleCols(k * size, size).transpose();
    }
    Index column = std::ssize(steps_) * nodes_.rank();
    for (const Images::Fan& fan : images_.fans()) {
      block.middleCols(column, fan.leaving.count) =
          fan.leaving.reactions(system_.mesh(), {first, count});
      column += fan.leaving.count;
    }
    return block;
  };
  return {size, system_.all_weights(&LeafWeights::unknowns), columns, rows, threshold};
}

Matrix BorderedSolver::coupling_at(double alpha) const {
  const double period = system_.mesh().interfaces().cell.value().period;
  const Index near_columns = std::ssize(steps_) * nodes_.rank();
  Matrix near = Matrix::Zero(unknowns_.rank(), nodes_.rank());
  for (Index k = 0; k < std::ssize(steps_); ++k) {
    near += std::polar(1.0, alpha * steps_[k] * period) *
            unknowns_.entries().middleCols(k * nodes_.rank(), nodes_.rank());
  }
  Matrix far = unknowns_.entries().rightCols(unknowns_.entries().cols() - near_columns);
  Index column = 0;
  for (const Images::Fan& fan : images_.fans()) {
    Vector phases(far.rows());
    for (Index i = 0; i < phases.size(); ++i) {
      const Index panel = unknowns_.indices()[i] / system_.leaf_unknowns();
      phases[i] = std::polar(1.0, alpha * fan.leaving.shifts[panel]);
    }
    for (const Complex weight : fan.rule->weights(fan.sign * alpha)) {
      far.col(column++).array() *= weight * phases.array();
    }
  }
  Matrix coupling = near.transpose();
  multiply(coupling, nodes_.entries().rightCols(far.cols()), far, 1, 1, Transposed::right);
  return coupling;
}

void BorderedSolver::solve_cell(Matrix& traces) const {
  Matrix none(0, traces.cols());
  cell_.solve(traces, none);
}

double BorderedSolver::bytes_for(const FaceTerms& terms) const {
  const auto active = static_cast<double>(terms.active().size());
  const auto rank = static_cast<double>(nodes_.rank());
  // The sheets are held twice while they are solved for.
  return sizeof(Complex) *
         (3 * active * static_cast<double>(responses_.rows()) + 2 * std::pow(rank + active, 2));
}

std::vector<AngleFactors> BorderedSolver::factor(std::span<const FaceTerms> angles) const {
  const PanelMesh& mesh = system_.mesh();
  std::vector<Index> starts = {0};
  for (const FaceTerms& terms : angles) {
    starts.push_back(starts.back() + std::ssize(terms.active()));
  }
  Matrix sheets(responses_.rows(), starts.back());
  parallel_for(std::ssize(angles), [&](Index j) {
    sheets.middleCols(starts[j], starts[j + 1] - starts[j]) =
        combined_on_walls(mesh, angles[j].sheets(mesh, angles[j].active()));
  });
  solve_cell(sheets);
  std::vector<AngleFactors> all(angles.size());
  parallel_for(std::ssize(angles), [&](Index j) {
    const Indices& active = angles[j].active();
    const Index rank = nodes_.rank();
    const Index count = std::ssize(active);
    AngleFactors& own = all[j];
    own.coupling = coupling_at(angles[j].alpha());
    own.sheets = sheets.middleCols(starts[j], count);
    own.probes = angles[j].probes(mesh);
    Matrix border = Matrix::Identity(rank + count, rank + count);
    for (Index k = 0; k < count * count; ++k) {
      border(rank + k % count, rank + k / count) =
          angles[j].coupling(active[k % count], active[k / count]);
    }
    multiply(border.topLeftCorner(rank, rank), own.coupling, scattering_, 1, -1);
    multiply(border.topRightCorner(rank, count), own.coupling, unknowns_.gather(own.sheets), 1, -1);
    multiply(border.bottomLeftCorner(count, rank), own.probes, responses_, 1, -1, Transposed::left);
    multiply(border.bottomRightCorner(count, count), own.probes, own.sheets, 1, -1,
             Transposed::left);
    own.lu = Lu(std::move(border), joined(nodes_.weights(), RealVector::Ones(count)));
  });
  return all;
}

void BorderedSolver::solve(std::span<const AngleFactors> angles, Matrix& traces,
                           std::vector<Vector>& amplitudes) const {
  solve_cell(traces);
  const Matrix leaving = unknowns_.gather(traces);
  Matrix arriving(nodes_.rank(), traces.cols());
  parallel_for(std::ssize(angles), [&](Index j) {
    const AngleFactors& own = angles[j];
    Matrix both(arriving.rows() + amplitudes[j].size(), 1);
    both.topRows(arriving.rows()) = product(own.coupling, leaving.col(j));
    both.bottomRows(amplitudes[j].size()) =
        amplitudes[j] + product(own.probes, traces.col(j), Transposed::left);
    own.lu.solve(both);
    arriving.col(j) = both.topRows(arriving.rows());
    amplitudes[j] = both.bottomRows(amplitudes[j].size());
    multiply(traces.col(j), own.sheets, amplitudes[j], 1);
  });
  multiply(traces, responses_, arriving, 1);
}

}  // namespace lipscat::detail::boundary
