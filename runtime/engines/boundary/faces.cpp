#include "engines/boundary/faces.hpp"
#include "engines/boundary/free_waves.hpp"

namespace lipscat::detail::boundary {

FaceTerms::Profile FaceTerms::Term::at(Profile start, double depth) const {
  const Complex phase = beta * depth;
  if (!grazes) {
    const Complex value = start.value * std::exp(Complex(0, 1) * phase);
    return {value, Complex(0, 1) * beta * value};
  }
  const Complex cosine = std::cos(phase);
  const Complex sine_over_beta = phase == 0.0 ? Complex(depth) : std::sin(phase) / beta;
  return {start.value * cosine + start.slope * sine_over_beta,
          start.slope * cosine - start.value * beta * beta * sine_over_beta};
}

FaceTerms::FaceTerms(const Images& images, std::shared_ptr<const Orders> orders, double accuracy)
    : interfaces_(images.mesh().shared_interfaces()), orders_(std::move(orders)) {
  const UnitCell& cell = orders_->cell();
  for (const int face : {0, 1}) {
    const CellFace& own = cell.faces()[face];
    for (int m = 0; m < orders_->size(); ++m) {
      Term term = term_of(images, face, m, orders_->outgoing(face, m));
      // Below the real axis, an order that travels grows outward, and the Green function does not.
      const bool only_leaves =
          !own.reflects() && orders_->outgoing(face, m).gammas[own.half_space()].imag() >= 0;
      if (!term.grazes && only_leaves) term.sheet = {};  // it is zero but for rounding
      // It fades on its way from the parts to the face, and back to the nearest edge.
      const double rate = std::sqrt(
          std::max(0.0, std::pow(orders_->along(m), 2) - std::pow(cell.stack().fastest(), 2)));
      const double returning =
          std::abs(term.sheet.value) * std::exp(-rate * (own.from_parts + own.from_edges));
      const bool is_lit = face == orders_->lit_face() && m == orders_->specular();
      if (!own.layer().is_wall &&
          (term.grazes || is_lit ||
           returning > accuracy * std::abs(term.trace - term.sheet.value))) {
        active_.push_back(static_cast<int>(terms_.size()));
      }
      terms_.push_back(term);
    }
  }
  terms_.push_back(term_of(images, orders_->lit_face(), orders_->specular(), orders_->arriving()));
  for (const FreeWave& wave : free_waves(images.mesh(), *orders_)) {
    for (const FreeTerm& row : wave) {
      for (const FreeTerm& column : wave) {
        const int term = row.face * orders_->size() + row.order;
        damping_.push_back({term, column.face * orders_->size() + column.order,
                            Complex(0, std::abs(terms_[term].alpha)) * row.amplitude *
                                std::conj(column.amplitude)});
      }
    }
  }
}

FaceTerms::Term FaceTerms::term_of(const Images& images, int face, int order,
                                   const LayeredWave& wave) const {
  const double unit = interfaces_->frame.size;
  Term term = {face, order, unit * orders_->along(order), unit * orders_->across(face, order)};
  if (orders_->cell().faces()[face].layer().is_wall) return term;
  const std::optional<Complex> mu =
      images.rule_of(interfaces_->cell.value().domains[face])->grazing_factor(term.beta);
  const auto [value, slope] = orders_->on_face(face, wave);
  term.grazes = mu.has_value();
  term.trace = value;
  term.green = {Complex(0, 0.5) * (mu ? *mu : 1.0 / term.beta), -0.5};
  term.sheet = {unit * slope * term.green.value + value / 2.0,
                value * term.beta * term.beta * term.green.value - unit * slope / 2.0};
  return term;
}

std::pair<WaveTerms, Indices> FaceTerms::waves_of(int face, const Indices& chosen,
                                                  Role role) const {
  const CellInRoot& cell = interfaces_->cell.value();
  const double sign = face == 1 ? 1 : -1;
  const Point origin = {interfaces_->frame.from_user({}).x,
                        face == 1 ? cell.box.upper.y : cell.box.lower.y};
  std::vector<Term> own;
  std::vector<ComplexWave> waves;
  Indices places;
  for (int k = 0; k < std::ssize(chosen); ++k) {
    Term term = terms_[chosen[k]];
    if (role == Role::damping) term.sheet = term.green;
    if (role == Role::probe) {
      term.alpha = -term.alpha;
      term.sheet = {term.green.value / cell.period, term.green.slope / cell.period};
    }
    if (term.face != face || (term.sheet.value == 0.0 && term.sheet.slope == 0.0)) continue;
    own.push_back(term);
    waves.push_back({term.alpha, term.grazes ? 0 : -sign * term.beta});
    places.push_back(k);
  }
  const auto sample = [own, waves, origin, sign](std::span<const Point> points,
                                                 std::span<const Point> directions) {
    Matrix field = sample_waves(waves, origin, points, directions);
    const Index rows = directions.empty() ? 1 : 2;
    for (Index j = 0; j < std::ssize(own); ++j) {
      if (!own[j].grazes) field.col(j) *= own[j].sheet.value;
      // A term that grazes has been sampled without its profile.
      Profile profile = {};
      for (Index i = 0; own[j].grazes && i < std::ssize(points); ++i) {
        if (i == 0 || points[i].y != points[i - 1].y) {
          profile = own[j].at(own[j].sheet, sign * (origin.y - points[i].y));
        }
        Complex* at = &field(rows * i, j);
        if (rows == 2) {
          at[1] = profile.value * at[1] - sign * directions[i].y * profile.slope * at[0];
        }
        at[0] *= profile.value;
      }
    }
    return field;
  };
  return {{cell.domains[face], std::ssize(own), sample}, places};
}

Matrix FaceTerms::sheets(const PanelMesh& mesh, const Indices& chosen) const {
  Matrix all = Matrix::Zero(2 * std::ssize(mesh.nodes()), std::ssize(chosen));
  for (Index k = 0; k < all.cols() && !damping_.empty(); ++k) {
    add_traces(mesh, Vector::Unit(std::ssize(terms_), chosen[k]), all.col(k));
  }
  for (int face = 0; face < 2 && damping_.empty(); ++face) {
    const auto [waves, places] = waves_of(face, chosen, Role::sheet);
    all(every, as_indices(places)) = waves.traces(mesh, {0, mesh.size()});
  }
  return all;
}

Matrix FaceTerms::probes(const PanelMesh& mesh) const {
  Matrix all(2 * std::ssize(mesh.nodes()), std::ssize(active_));
  for (const int face : {0, 1}) {
    const auto [waves, places] = waves_of(face, active_, Role::probe);
    all(every, as_indices(places)) = waves.reactions(mesh, {0, mesh.size()});
  }
  return all;
}

Complex FaceTerms::seen_by(int term, int other, Profile profile) const {
  const CellInRoot& cell = interfaces_->cell.value();
  const Term& from = terms_[other];
  if (from.order != terms_[term].order) return 0;
  if (from.face == terms_[term].face) return profile.value;
  return cell.domains[0] == cell.domains[1] ? from.at(profile, extent(cell.box, 1)).value : 0;
}

Complex FaceTerms::through_sheets(int term, int other) const {
  const Term& from = terms_[other];
  const bool is_own = from.order == terms_[term].order && from.face == terms_[term].face;
  return (is_own ? from.trace : 0) - seen_by(term, other, from.sheet);
}

Complex FaceTerms::coupling(int term, int other) const {
  Complex sum = through_sheets(term, other);
  for (const Damping& own : damping_) {
    if (own.other == other) sum -= own.factor * seen_by(term, own.term, terms_[own.term].green);
  }
  return sum;
}

Matrix FaceTerms::readings(const PanelMesh& mesh, const View& unknowns) const {
  Matrix all = Matrix::Zero(arriving(), unknowns.cols());
  for (const int face : {0, 1}) {
    const auto [waves, places] = waves_of(face, first_indices(arriving()), Role::probe);
    all(as_indices(places), every) = waves.read(mesh, unknowns);
  }
  return all;
}

Vector FaceTerms::readings_of_source(int domain, Point point) const {
  Vector all = Vector::Zero(arriving());
  for (const int face : {0, 1}) {
    const auto [waves, places] = waves_of(face, first_indices(arriving()), Role::probe);
    if (waves.domain == domain) all(as_indices(places)) = waves.sample({&point, 1}, {}).transpose();
  }
  return all;
}

Complex FaceTerms::from_others(int term, const Vector& amplitudes) const {
  const int opposite = (term + orders_->size()) % arriving();
  return through_sheets(term, opposite) * amplitudes[opposite] +
         through_sheets(term, arriving()) * amplitudes[arriving()];
}

Vector FaceTerms::completed(const Vector& of_active, double of_arriving,
                            const Vector& readings) const {
  Vector known = Vector::Zero(std::ssize(terms_));
  known(as_indices(active_)) = of_active;
  known[arriving()] = of_arriving;
  Vector all = known;
  for (int t = 0; t < arriving(); ++t) {
    const bool is_open = !orders_->cell().faces()[terms_[t].face].layer().is_wall;
    if (is_open && !std::binary_search(active_.begin(), active_.end(), t)) {
      all[t] = (readings[t] - from_others(t, known)) / coupling(t, t);
    }
  }
  return all;
}

Vector FaceTerms::residual(const Vector& amplitudes, const Vector& readings) const {
  Vector misses(active_.size());
  for (Index k = 0; k < misses.size(); ++k) {
    const int t = active_[k];
    misses[k] = readings[t] - from_others(t, amplitudes) - through_sheets(t, t) * amplitudes[t];
    for (const auto& [term, other, factor] : damping_) {
      misses[k] += factor * seen_by(t, term, terms_[term].green) * amplitudes[other];
    }
  }
  return misses;
}

template <typename Add>
void FaceTerms::for_all_sheets(const Vector& amplitudes, const Add& add) const {
  Indices damped;
  Vector gains(damping_.size());
  for (const auto& [term, other, factor] : damping_) {
    gains[std::ssize(damped)] = factor * amplitudes[other];
    damped.push_back(term);
  }
  for (const int face : {0, 1}) {
    const auto [waves, places] = waves_of(face, first_indices(amplitudes.size()), Role::sheet);
    add(waves, amplitudes(as_indices(places)));
    const auto [more, among] = waves_of(face, damped, Role::damping);
    add(more, gains(as_indices(among)));
  }
}

void FaceTerms::add_traces(const PanelMesh& mesh, const Vector& amplitudes, MutableView sum) const {
  for_all_sheets(amplitudes, [&](const WaveTerms& waves, const Matrix& own) {
    waves.add_traces(mesh, own, sum);
  });
}

void FaceTerms::add_field(std::span<const Point> points, const Vector& amplitudes,
                          std::vector<Matrix>& sums, Index column) const {
  for_all_sheets(amplitudes, [&](const WaveTerms& waves, const Matrix& own) {
    waves.add_field(points, own, sums, column);
  });
}

RayleighSeries FaceTerms::series(const Vector& amplitudes) const {
  return {orders_, reshaped(amplitudes, orders_->size(), 2)};
}

}  // namespace lipscat::detail::boundary
