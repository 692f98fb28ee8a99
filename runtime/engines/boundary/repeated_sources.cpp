#include "engines/boundary/repeated_sources.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The Green function of a domain, with a term for each place of its source.
WaveTerms green_terms(const Interfaces& interfaces, int domain, std::vector<Point> places) {
  const Index count = std::ssize(places);
  const auto sample = [places = std::move(places), green = interfaces.domains[domain].green](
                          std::span<const Point> points, std::span<const Point> directions) {
    const Index rows = directions.empty() ? 1 : 2;
    Matrix field(rows * std::ssize(points), std::ssize(places));
    GreenValues values;
    for (Index j = 0; j < field.cols(); ++j) {
      for (Index first = 0; first < std::ssize(points); first += lanes) {
        const Index size = std::min<Index>(lanes, std::ssize(points) - first);
        const auto way = [&](Index i) { return points[first + std::min(i, size - 1)] - places[j]; };
        Lanes squares;
        for (Index i = 0; i < lanes; ++i) squares[i] = dot(way(i), way(i));
        green->evaluate_whole(squares, values);
        for (Index i = 0; i < size; ++i) {
          field(rows * (first + i), j) = {values.value[0][i], values.value[1][i]};
          if (rows == 1) continue;
          field(2 * (first + i) + 1, j) = dot(way(i), directions[first + i]) *
                                          Complex(values.mild_slope[0][i], values.mild_slope[1][i]);
        }
      }
    }
    return field;
  };
  return {domain, count, sample};
}

}  // namespace

RepeatedSources::RepeatedSources(const Problem& problem, const Images& images,
                                 const Incident& field, double alpha)
    : interfaces_(images.mesh().shared_interfaces()),
      sources_(placed_sources(problem, *interfaces_, field)) {
  const CellInRoot& cell = interfaces_->cell.value();
  for (PlacedSource& source : sources_) {
    source.weight /= interfaces_->domains[source.domain].a;
    const auto copy = [&](int step) { return source.position + Point{step * cell.period, 0}; };
    const auto weight = [&](int step) {
      return source.weight * std::polar(1.0, alpha * step * cell.period);
    };
    std::vector<Point> near = {copy(0)};
    std::vector<Complex> weights = {weight(0)};
    const LatticeRule* rule = images.rule_of(source.domain);
    for (int sign = -1; rule != nullptr && sign <= 1; sign += 2) {
      int step = sign;
      for (; distance(copy(step), cell.box) < rule->reach().nearest; step += sign) {
        near.push_back(copy(step));
        weights.push_back(weight(step));
      }
      std::vector<ComplexWave> waves;
      for (const auto [gamma, xi] : rule->waves()) waves.push_back({-1.0 * sign * gamma, xi});
      if (waves.empty()) continue;
      sums_.push_back({plane_wave_terms(source.domain, std::move(waves), copy(step)),
                       weight(step) * rule->weights(-sign * alpha)});
    }
    sums_.push_back({green_terms(*interfaces_, source.domain, std::move(near)),
                     reshaped(weights, std::ssize(weights), 1)});
  }
}

Vector RepeatedSources::traces(const PanelMesh& mesh) const {
  Matrix sum = Matrix::Zero(2 * std::ssize(mesh.nodes()), 1);
  for (const auto& [waves, amplitudes] : sums_) waves.add_traces(mesh, amplitudes, sum);
  return sum;
}

Vector RepeatedSources::readings(const FaceTerms& terms) const {
  Vector sum = Vector::Zero(terms.arriving());
  for (const PlacedSource& source : sources_) {
    sum += source.weight * terms.readings_of_source(source.domain, source.position);
  }
  return sum;
}

void RepeatedSources::add_field(std::span<const Point> points, std::vector<Matrix>& sums,
                                Index column) const {
  for (const auto& [waves, amplitudes] : sums_) {
    Indices rows;
    std::vector<Point> counted;
    for (int i = 0; i < std::ssize(points); ++i) {
      if (!interfaces_->counts_at(waves.domain, points[i])) continue;
      rows.push_back(i);
      counted.push_back(points[i]);
    }
    std::vector<Matrix> own(sums.size(), Matrix::Zero(std::ssize(rows), 1));
    waves.add_field(counted, amplitudes, own);
    for (std::size_t c = 0; c < sums.size(); ++c) sums[c](as_indices(rows), column) += own[c];
  }
}

}  // namespace lipscat::detail::boundary
