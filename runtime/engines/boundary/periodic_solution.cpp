#include "engines/boundary/periodic_solution.hpp"

#include "engines/boundary/representation.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {

std::vector<double> CellFields::alphas() const {
  std::vector<double> all;
  all.reserve(terms.size());
  for (const FaceTerms& own : terms) all.push_back(own.alpha());
  return all;
}

std::vector<RayleighSeries> CellFields::series() const {
  std::vector<RayleighSeries> all;
  all.reserve(terms.size());
  for (std::size_t j = 0; j < terms.size(); ++j) all.push_back(terms[j].series(amplitudes[j]));
  return all;
}

Matrix CellFields::further_traces(const Images& images) const {
  Matrix sum = images.traces(unknowns, alphas());
  parallel_for(sum.cols(), [&](Index j) {
    terms[j].add_traces(images.mesh(), amplitudes[j], sum.col(j));
    if (!sources.empty()) sum.col(j) += sources[j].traces(images.mesh());
  });
  return sum;
}

std::vector<Matrix> CellFields::field(const Images& images, std::span<const Point> points,
                                      bool gradient, double accuracy) const {
  std::vector<Matrix> sums = images.field(unknowns, alphas(), points, gradient, accuracy);
  const std::vector<Matrix> own =
      represented_field_to(accuracy, images.mesh(), unknowns, points, gradient);
  for (std::size_t c = 0; c < sums.size(); ++c) sums[c] += own[c];
  parallel_for(unknowns.cols(), [&](Index j) {
    terms[j].add_field(points, amplitudes[j], sums, j);
    if (!sources.empty()) sources[j].add_field(points, sums, j);
  });
  return sums;
}

// A domain absorbs what enters it through its edges and the faces. Its two sides cancel.
RealVector CellFields::absorbed(const PanelMesh& mesh) const {
  const Interfaces& interfaces = mesh.interfaces();
  const CellInRoot& cell = interfaces.cell.value();
  const UnitCell& given = terms.at(0).orders().cell();
  // Materials are relative to the background, so any may absorb if that does.
  const bool all_may =
      interfaces.domains[0].wavenumber().imag() != 0 || given.stack().power_factor().imag() != 0;
  const auto may_absorb = [&](const Domain& domain) {
    return domain.lossy || (all_may && !domain.is_wall());
  };
  Vector inflow = Vector::Zero(unknowns.cols());
  for (Index i = 0; i < mesh.size(); ++i) {
    const Side open = mesh.domain(i, left).is_wall() ? right : left;
    const double sign =
        (may_absorb(mesh.domain(i, right)) ? 1 : 0) - (may_absorb(mesh.domain(i, left)) ? 1 : 0);
    if (sign == 0 || mesh.domain(i, open).is_wall()) continue;
    for (Index n = i * mesh.order(); n < (i + 1) * mesh.order(); ++n) {
      const Matrix slope = mesh.slope(i, open).of(unknowns.row(2 * n), unknowns.row(2 * n + 1));
      inflow += (sign * mesh.nodes()[n].weight * mesh.domain(i, open).a) *
                unknowns.row(2 * n).conjugate().cwiseProduct(slope).transpose();
    }
  }
  RealVector shares = (given.stack().power_factor() / given.period() * inflow).imag();
  for (Index j = 0; j < shares.size(); ++j) {
    shares[j] /= terms[j].orders().incident_power();
    for (const int face : {0, 1}) {
      if (may_absorb(interfaces.domains[cell.domains[face]])) {
        shares[j] -= terms[j].series(amplitudes[j]).outflow(face);
      }
    }
  }
  return shares;
}

CellFields CellFields::picked(const Indices& chosen) const {
  CellFields part = {columns_of(unknowns, chosen), {}, {}};
  for (const int j : chosen) {
    part.terms.push_back(terms[j]);
    part.amplitudes.push_back(amplitudes[j]);
    if (!sources.empty()) part.sources.push_back(sources[j]);
  }
  return part;
}

std::vector<Matrix> PeriodicSolution::total_in_cell(std::span<const Point> points, bool gradient,
                                                    double evaluation_accuracy) const {
  const Interfaces& interfaces = mesh_->mesh->interfaces();
  std::vector<Point> places;
  places.reserve(points.size());
  for (const Point point : points) places.push_back(interfaces.frame.from_user(point));
  std::vector<Matrix> values = fields_.field(
      mesh_->images, places, gradient, summing_accuracy(interfaces, evaluation_accuracy, gradient));
  for (Matrix& component : values) component /= gradient ? interfaces.frame.size : 1;
  return values;
}

}  // namespace lipscat::detail::boundary
