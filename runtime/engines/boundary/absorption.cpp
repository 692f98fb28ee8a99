// By Green's identity, a domain absorbs -Im(a ∮ ū ∂u/∂n). Under a weak loss, Im ∮ ū ∂u/∂n is a
// small difference between what enters and what leaves, and the traces' error would swamp it.
//
// It is then taken from the field that the traces represent, which solves the domain's equation
// exactly. Let K be the mean of the representation's limits from both sides, and K₀ that for a
// lossless twin of the domain, into which no power flows. With d = (K - K₀)u,
//
//   Im ∮ ū ∂u/∂n = Im ∮ (ū ∂d/∂n - d ∂ū/∂n) - what the twin's representation radiates.
//
// Both terms are proportional to the loss, and so are their errors.
//
// In a domain that is small beside its waves, u is nearly a constant c, whose product with the
// error of ∂u/∂n would swamp the rest. So u is split as c w + u', where w = cos κx solves the
// domain's equation. Since ∮ w ∂u'/∂n = ∮ u' ∂w/∂n,
//
//   ∮ ū ∂u/∂n = ∮ ū' ∂u'/∂n + ∮ (2 Re(c̄u') ∂w/∂n - 2i c̄ Im w ∂u'/∂n + |c|² w̄ ∂w/∂n),
//
// and the imaginary part of each further term is proportional to the loss.
#include "engines/boundary/absorption.hpp"

#include "engines/boundary/kernel.hpp"
#include "engines/boundary/representation.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A field's value and its derivative along the outward normal, with a row for each node.
struct Traces {
  Matrix value;
  Matrix slope;
};

/// One domain with its outline.
class Absorber {
 public:
  Absorber(const PanelMesh& mesh, int domain, const Border& border)
      : mesh_(mesh),
        domain_(mesh.interfaces().domains[domain]),
        border_(border),
        weights_(mesh.order() * std::ssize(border)),
        signs_(weights_.size()) {
    for (Index row = 0; row < weights_.size(); ++row) {
      weights_[row] = mesh.nodes()[node(row)].weight;
      signs_[row] = sign_of(border[row / mesh.order()].second);
    }
  }

  RealVector power(const Matrix& unknowns, const RealVector& errors, double accuracy) const {
    Traces u = own_traces(unknowns);
    const Vector of_constant = split_off_constant(u);
    Vector flux = integral(u.value, u.slope);
    const auto absorbed = [&]() -> RealVector {
      return -(domain_.a * (flux + of_constant)).imag();
    };
    const RealMatrix sizes =
        u.slope.cwiseAbs() + std::abs(domain_.wavenumber()) * u.value.cwiseAbs();
    const RealVector uncertainty =
        std::abs(domain_.a) * errors.cwiseProduct(sizes.transpose().lazyProduct(weights_));
    const std::optional<Complex> twin = lossless_twin();
    if (!twin || (uncertainty.array() <= accuracy * absorbed().array().abs()).all()) {
      return absorbed();
    }
    // Under gain, it is the conjugate field that meets a loss.
    const bool gain = domain_.wavenumber().real() < 0;
    const Traces lossy = gain ? Traces{u.value.conjugate(), u.slope.conjugate()} : u;
    flux.imag() = (gain ? -1 : 1) * outflow_by_twin(lossy, *twin, errors, accuracy);
    return absorbed();
  }

 private:
  Index node(Index row) const {
    return border_[row / mesh_.order()].first * Index{mesh_.order()} + row % mesh_.order();
  }

  Traces own_traces(const Matrix& unknowns) const {
    Traces u = {Matrix(weights_.size(), unknowns.cols()), Matrix(weights_.size(), unknowns.cols())};
    for (Index row = 0; row < weights_.size(); ++row) {
      const auto [panel, side] = border_[row / mesh_.order()];
      u.value.row(row) = unknowns.row(2 * node(row));
      u.slope.row(row) =
          signs_[row] *
          mesh_.slope(panel, side).of(unknowns.row(2 * node(row)), unknowns.row(2 * node(row) + 1));
    }
    return u;
  }

  /// Leaves u' in `u`, and returns the further terms. A large domain has none.
  Vector split_off_constant(Traces& u) const {
    const Complex wavenumber = domain_.wavenumber();
    Vector terms = Vector::Zero(u.value.cols());
    if (std::abs(wavenumber) * longer_side(domain_.bounds) > 1) return terms;
    Vector w(weights_.size());
    Vector slope(weights_.size());
    for (Index row = 0; row < w.size(); ++row) {
      const Node& own = mesh_.nodes()[node(row)];
      const Complex phase = wavenumber * (own.place.high.x - center(domain_.bounds).x);
      w[row] = std::cos(phase);
      slope[row] = -signs_[row] * own.normal.x * wavenumber * std::sin(phase);
    }
    for (Index j = 0; j < terms.size(); ++j) {
      const Complex c = weights_.dot(u.value.col(j).cwiseQuotient(w)) / weights_.sum();
      u.value.col(j) -= c * w;
      u.slope.col(j) -= c * slope;
      for (Index row = 0; row < w.size(); ++row) {
        terms[j] += weights_[row] * (2 * (conj(c) * u.value(row, j)).real() * slope[row] -
                                     Complex(0, 2 * w[row].imag()) * conj(c) * u.slope(row, j) +
                                     std::norm(c) * (conj(w[row]) * slope[row]));
      }
    }
    return terms;
  }

  /// ∮ f̄ g, for each column.
  Vector integral(const Matrix& f, const Matrix& g) const {
    return (weights_.asDiagonal() * f.conjugate().cwiseProduct(g)).colwise().sum();
  }

  /// The domain's wavenumber, with any gain turned into a loss.
  Complex lossy_wavenumber() const {
    return {std::abs(domain_.wavenumber().real()), domain_.wavenumber().imag()};
  }

  /// The real or the imaginary wavenumber that is near the domain's. A strong loss has none.
  std::optional<Complex> lossless_twin() const {
    const Complex own = lossy_wavenumber();
    if (!is_damped(own)) return own.real();
    if (!is_damped({own.imag(), own.real()})) return Complex(0, own.imag());
    return {};
  }

  /// Im ∮ ū ∂u/∂n, by the formula above. Müller's sum for the domain in its twin is just K - K₀.
  RealVector outflow_by_twin(const Traces& u, Complex twin, const RealVector& errors,
                             double accuracy) const {
    const Complex wavenumber = lossy_wavenumber();
    const double size = longer_side(domain_.bounds);
    const double loss = std::abs(wavenumber - twin) * size;
    std::vector<Edge> edges;
    std::vector<Panel> panels;
    for (const auto& [panel, side] : border_) {
      panels.push_back(mesh_.panels()[panel]);
      panels.back().edge = static_cast<int>(edges.size());
      edges.push_back(mesh_.edge(panel));
      edges.back().sides = side == left ? std::array{1, 0} : std::array{0, 1};
    }
    // The two sums are of order one, and their difference is as small as the loss, or less in a
    // domain that is smaller than its waves.
    const double difference = loss / std::max(1.0, 1 / (std::abs(wavenumber) * size));
    const PanelMesh pair(
        std::make_shared<Interfaces>(std::move(edges), domain_.bounds,
                                     std::array{twin, wavenumber}),
        std::move(panels), mesh_.order(),
        std::max(finest_integrals, budget::direct_sum * accuracy * std::min(1.0, difference)));

    const auto values = Eigen::seqN(0, weights_.size(), 2);
    const auto slopes = Eigen::seqN(1, weights_.size(), 2);
    Matrix unknowns(2 * weights_.size(), u.value.cols());
    unknowns(values, every) = u.value;
    unknowns(slopes, every) = signs_.asDiagonal() * u.slope;
    const Matrix d = represented_traces(pair, unknowns);
    RealVector outflow = (integral(u.value, signs_.asDiagonal() * d(slopes, every)) -
                          integral(u.slope, d(values, every)))
                             .imag();
    if (twin.imag() != 0) return outflow;  // nothing radiates
    const Matrix far = represented_fourier(pair, unknowns, far_field_angles(twin.real() * size),
                                           center(domain_.bounds));
    for (Index j = 0; j < outflow.size(); ++j) {
      // The radiation is the square of the loss and the error together. If the error is the larger,
      // leaving it out costs less than the error does.
      if (loss > errors[j]) outflow[j] -= far.col(j).cwiseAbs2().mean() / 4;
    }
    return outflow;
  }

  const PanelMesh& mesh_;
  const Domain& domain_;
  const Border& border_;
  RealVector weights_;
  RealVector signs_;  ///< 1 where a node's normal points out of the domain, and otherwise -1
};

/// On a wall, a ∂u/∂n = -iκYu makes the power κ Re Y ∮ |u|².
RealVector wall_power(const PanelMesh& mesh, const Domain& wall, const Border& border,
                      const Matrix& unknowns) {
  RealVector sum = RealVector::Zero(unknowns.cols());
  for (const auto& [panel, side] : border) {
    if (mesh.domain(panel, opposite(side)).is_wall()) continue;
    for (Index n = Index{panel} * mesh.order(); n < Index{panel + 1} * mesh.order(); ++n) {
      sum += mesh.nodes()[n].weight * unknowns.row(2 * n).cwiseAbs2().transpose();
    }
  }
  return (mesh.interfaces().domains[0].wavenumber() * wall.admittance).real() * sum;
}

}  // namespace

bool absorbs(const Interfaces& interfaces) {
  return std::any_of(interfaces.domains.begin(), interfaces.domains.end(),
                     [](const Domain& domain) { return domain.lossy && !domain.is_endless; });
}

RealMatrix absorbed_power(const PanelMesh& mesh, const Matrix& unknowns,
                          std::span<const double> errors, double accuracy) {
  const std::vector<Border> all = borders(mesh);
  Indices lossy;
  std::vector<double> costs;
  for (int d = 1; d < std::ssize(all); ++d) {
    const Domain& domain = mesh.interfaces().domains[d];
    if (!domain.lossy || domain.is_endless || all[d].empty()) continue;
    lossy.push_back(d);
    costs.push_back(static_cast<double>(all[d].size()));
  }
  RealMatrix powers(unknowns.cols(), lossy.size());
  parallel_by_cost(costs, [&](Index k) {
    const Domain& domain = mesh.interfaces().domains[lossy[k]];
    powers.col(k) =
        domain.is_wall()
            ? wall_power(mesh, domain, all[lossy[k]], unknowns)
            : Absorber(mesh, lossy[k], all[lossy[k]])
                  .power(unknowns, RealVector::Map(errors.data(), unknowns.cols()), accuracy);
  });
  return powers;
}

}  // namespace lipscat::detail::boundary
