// A leaf's polynomials leave a residual density r. Its potential is large only nearby, since r is
// orthogonal to the polynomials. What it radiates is ∫ r u, so only the part of the field u that
// the polynomials also miss counts, along with any error in the quadrature of q. The constants are
// rough; the error is measured after solving.
#include "engines/tree/assessor.hpp"

#include "medium/films.hpp"
#include "medium/incident.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::tree {
namespace {

/// The residual of a jump reaches to far higher degrees than the nodes' own, and is smoothed more.
constexpr double interface_smoothing = 0.02;

/// A film of weight w gives the field a kink: its slope jumps by κ²w. The waves from 2p on, which
/// a leaf's polynomials miss, add up to 1/(2πp) of that on the film itself.
constexpr double kink_tail = 1 / (2 * pi);
/// A strip of one material is a film if it is thinner than this many gaps between nodes.
constexpr double film_gaps = 1;

/// Beyond degree p, the field's singularity at a corner of unit size has a tail of this times p⁻⁵.
constexpr double corner_tail = 0.25;
/// Without the Gauss weights, about this part of the residual is not orthogonal to smooth fields.
constexpr double unweighted_leak = 0.02;

/// Differences below this, relative to the contrast, are rounding noise.
constexpr double contrast_noise = 2e-14;
/// Over the window's inset, q may change by this many times the inset.
constexpr double steepest_contrast = 100;
/// Below this, relative to its largest value in the box, q does not count as filling it.
constexpr double faint_contrast = 1e-3;

/// The Clenshaw-Curtis rule with `intervals` + 1 points, for an even number of intervals.
Quadrature clenshaw_curtis(int intervals) {
  Quadrature rule;
  for (int i = 0; i <= intervals; ++i) {
    const double angle = pi * i / intervals;
    double weight = 1;
    for (int k = 2; k <= intervals; k += 2) {
      weight -= (k == intervals ? 1 : 2) * std::cos(k * angle) / (k * k - 1);
    }
    rule.nodes.push_back(-std::cos(angle) / 2);
    rule.weights.push_back(weight / intervals / (i % intervals == 0 ? 2 : 1));
  }
  return rule;
}

double median_index(const Matrix& contrast) {
  RealMatrix squares = (contrast.array() + 1).abs2();
  double* middle = squares.data() + squares.size() / 2;
  std::nth_element(squares.data(), middle, squares.data() + squares.size());
  return std::sqrt(std::sqrt(*middle));
}

Matrix on_both_axes(const RealMatrix& in_x, const RealMatrix& in_y, const Matrix& grid) {
  return product(product(in_x, grid), in_y, Transposed::right);
}

/// The size of an interpolant's part that lies beyond the basis, from the squared sizes of its
/// Legendre coefficients. Raises `spectrum` to the sizes of its degrees within the basis.
double tail(const RealMatrix& squares, Spectrum& spectrum) {
  for (Index degree = 0; degree < squares.cols(); ++degree) {
    double shell = 0;
    for (Index b = 0; b <= degree; ++b) shell += squares(degree - b, b);
    spectrum[degree] = std::max(spectrum[degree], static_cast<float>(std::sqrt(shell)));
  }
  double sum = 0;
  for (Index b = 1; b < squares.cols(); ++b) sum += squares.col(b).tail(b).sum();
  return std::max(0.0, std::sqrt(sum) - contrast_noise * std::sqrt(squares(0, 0)));
}

}  // namespace

Assessor::Assessor(const Medium& medium, Complex wavenumber,
                   std::span<const ExpectedField> expected, int order, NodeFamily family)
    : medium_(medium),
      wavenumber_(wavenumber),
      expected_(expected),
      order_(order),
      family_(family),
      nodes_(gauss_rule(order)),
      projection_(legendre_projection(nodes_, order)),
      checks_(clenshaw_curtis(2 * (3 * order / 4) + 2)),
      to_checks_(interpolation(nodes_.nodes, checks_.nodes)) {
  const auto weights = RealVector::Map(checks_.weights.data(), std::ssize(checks_.weights));
  check_weights_ = weights.lazyProduct(weights.transpose());
}

/// A plane wave along a diagonal, the hardest direction, is this along x times the same along y.
Vector Assessor::diagonal_wave(double phase) const {
  Vector wave(order_);
  for (int i = 0; i < order_; ++i) {
    wave[i] = std::polar(1.0, phase * nodes_.nodes[i] / std::numbers::sqrt2);
  }
  return wave;
}

/// The larger `tail` of the contrast times that wave along either diagonal.
double Assessor::product_tail(const Matrix& values, const Vector& wave, Spectrum& spectrum) const {
  const Matrix along_x = product(projection_, wave.asDiagonal() * values);
  const auto toward = [&](const Vector& along_y) {
    return tail(product(along_x * along_y.asDiagonal(), projection_, Transposed::right).cwiseAbs2(),
                spectrum);
  };
  return std::max(toward(wave), toward(wave.conjugate()));
}

double Assessor::expected_tail(Point center, double size, Spectrum& spectrum) const {
  // From farther than this, in box sizes, a point source is no harder than a plane wave.
  constexpr double reach = 2;
  double worst = 0;
  for (const ExpectedField& expected : expected_) {
    if (!may_be_singular(*expected.field, inflated({center, center}, reach * size))) continue;
    const Vector values =
        incident_on_grid(*expected.field, wavenumber_, center, size, nodes_.nodes);
    const Matrix grid = reshaped(values, order_, order_) / expected.size;
    worst =
        std::max(worst, tail(on_both_axes(projection_, projection_, grid).cwiseAbs2(), spectrum));
  }
  return worst;
}

/// Compares the interpolant of `values` with q on the finer rule, and notes the size of q there.
Assessor::Misfit Assessor::compare_at_checks(const Window& window, const Matrix& values,
                                             Assessment& result) const {
  std::vector<double> places = checks_.nodes;
  places.front() += window.inset();
  places.back() -= window.inset();
  const Matrix exact = window.on_grid(places, places);
  const Eigen::ArrayXXd squares = exact.cwiseAbs2();
  result.strength = std::sqrt(std::max(squares.maxCoeff(), values.cwiseAbs2().maxCoeff()));
  result.phase = (squares + 2 * exact.real().array()).maxCoeff() + 1;
  if (result.strength == 0) return {};
  const Matrix fitted = on_both_axes(to_checks_, to_checks_, values);
  const Eigen::ArrayXXd errors = (exact - fitted).cwiseAbs2();
  const Complex mean = (check_weights_ * (exact - fitted).array()).sum();
  result.scattering = (check_weights_ * squares.max(fitted.array().abs2()).sqrt()).sum();
  result.filled =
      (squares > std::pow(faint_contrast * result.strength, 2)).select(check_weights_, 0).sum();
  const double floor = (contrast_noise + steepest_contrast * window.inset()) * result.strength;
  const auto above_noise = [](double size, double level) { return std::max(0.0, size - level); };
  return {above_noise(std::sqrt(errors.maxCoeff()), floor),
          above_noise(std::sqrt((check_weights_ * errors).sum()), floor),
          above_noise(std::abs(mean), floor)};
}

void Assessor::scan_for_features(const Window& window, const Matrix& values, Misfit& misfit,
                                 Assessment& result) const {
  // The scan may exceed the check points by this much without having found anything new.
  constexpr double chance = 3;
  // Interpolating to the scan's own grid has rounding errors below this, relative to q.
  constexpr double scan_noise = 1e-9;
  for (const auto& [x, y] : window.scan_grids()) {
    const Matrix exact = window.on_grid(x, y);
    const RealMatrix error = (exact - on_both_axes(interpolation(nodes_.nodes, x),
                                                   interpolation(nodes_.nodes, y), values))
                                 .cwiseAbs2();
    const double largest = std::sqrt(error.maxCoeff());
    if (largest <= chance * misfit.largest + scan_noise * result.strength) continue;
    const auto span = [](const std::vector<double>& v) {
      return v.size() > 1 ? v.back() - v.front() + v[1] - v[0] : 1.0;
    };
    const double area = span(x) * span(y);
    const double mean = area * error.cwiseSqrt().mean();
    misfit = {largest, std::max(misfit.rms, std::sqrt(area * error.mean())), misfit.mean + mean};
    result.scattering += mean;
    result.strength = std::max(result.strength, std::sqrt(exact.cwiseAbs2().maxCoeff()));
  }
}

/// The largest mixed difference of q across a corner of the box. Where jumps meet at a corner, the
/// field has a term of that size times κ² r² log r, although q may be constant in every leaf.
double Assessor::corner_jump(const Window& window, Point center, double size) const {
  // Close enough that a smooth q has no difference, and far enough to be on the intended side.
  const double step = std::max(1e-7, 2 * window.inset());
  const std::array<double, 4> places = {-0.5 - step, -0.5 + step, 0.5 - step, 0.5 + step};
  std::vector<Point> points;
  for (const double y : places) {
    for (const double x : places) points.push_back({center.x + size * x, center.y + size * y});
  }
  const Vector q = window.around(points);
  double largest = 0;
  for (const int i : {0, 2, 8, 10}) {
    largest = std::max(largest, std::abs(q[i] - q[i + 1] - q[i + 4] + q[i + 5]));
  }
  return largest;
}

Assessment Assessor::assess(const Frame& frame, const Box& box, bool scan) const {
  const Point center = frame.to_user(box.center());
  const double size = frame.size * box.size();
  const Window window(medium_, center, size);
  Assessment result;
  if (window.empty()) return result;

  const Matrix values = window.on_grid(nodes_.nodes, nodes_.nodes);
  Misfit misfit = compare_at_checks(window, values, result);
  if (scan) scan_for_features(window, values, misfit, result);
  const double kl = std::abs(wavenumber_) * size;
  result.index = median_index(values);
  result.cut = window.cut();
  result.misfit = misfit.largest;
  // A leaf's polynomials see a film as spread over the gap between two nodes.
  const Films films = find_films(window, film_gaps / order_);
  const double spread_film = films.heaviest * order_;
  result.film = films.heaviest > 0;
  result.strength = std::max(result.strength, spread_film);
  result.scattering += films.mass;
  result.scattering *= budget::typical_green * kl * kl;
  result.phase = kl * std::sqrt(std::sqrt(std::max(result.phase, 1.0)));

  if (result.strength == 0 && !result.cut) return result;

  Spectrum field = {};
  const double expected = expected_tail(center, size, field);
  const double corner =
      corner_tail * kl * kl * corner_jump(window, center, size) / std::pow(order_, 5);
  const Vector diagonal = diagonal_wave(result.phase);
  const double density_tail =
      product_tail(values, diagonal, result.spectrum) + misfit.rms + result.strength * corner;
  const double response = kl * kl * smoothing(order_);
  const RealVector series = projection_.lazyProduct(diagonal).cwiseAbs2();
  const double wave = tail(series.lazyProduct(series.transpose()), field);
  const double field_tail = wave + response * density_tail;
  const double unseen =
      result.cut && misfit.rms == 0 ? result.strength : std::max(misfit.rms, spread_film);
  for (int degree = 0; degree < order_; ++degree) {
    result.spectrum[degree] = static_cast<float>(
        std::max<double>({result.spectrum[degree], result.strength * field[degree], unseen}));
  }
  // The local error varies on the scale of the nodes, so its gradient may be what counts.
  const double slope = std::max(result.phase, kl * kl * result.strength / 4);
  const double steepness = std::max(1.0, 2 * order_ / (budget::derived_slack * slope));
  const double source = result.strength * expected;
  const double leak = family_ == NodeFamily::gauss ? 0 : unweighted_leak;
  const double radiated = density_tail * field_tail + source / order_;

  result.sampled = {
      response * (steepness * density_tail + source),
      budget::typical_green * kl * kl * (radiated + misfit.mean + leak * density_tail)};
  result.integrated = {response * (steepness * result.strength * field_tail + source),
                       budget::typical_green * kl * kl *
                           (density_tail * (wave + interface_smoothing * response * density_tail) +
                            source / order_)};
  const double kink = kink_tail * kl * kl / order_;
  result.integrated.local += steepness * std::pow(kink * films.heaviest, 2);
  result.integrated.radiated += budget::typical_green * kl * kl * kink * films.square;
  return result;
}

}  // namespace lipscat::detail::tree
