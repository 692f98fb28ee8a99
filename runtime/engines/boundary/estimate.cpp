// With the residual r = g + K x - x, the traces have the error e = (I - K)⁻¹ r, and the field has
// that of K e. The part of r that the panels' polynomials hold goes through the factorization, and
// so meets any resonance. The rest oscillates on the scale of the nodes, where an edge is straight
// and K is a multiplication in Fourier space.
#include "engines/boundary/estimate.hpp"

#include "engines/boundary/absorption.hpp"
#include "engines/boundary/far_field.hpp"
#include "engines/boundary/representation.hpp"
#include "engines/boundary/system.hpp"
#include "numerics/budget.hpp"
#include "radiation/far_field.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail::boundary {
namespace {

/// For the peaks between the fine nodes, and for what the fine mesh itself misses.
constexpr double margin = 2;

/// Within this part of the field's own scale from a corner, the gradient is singular and its error
/// is allowed to grow as the inverse of the distance.
constexpr double corner_zone = 0.05;

/// Only a source within about this part of a network's size from an edge makes panels so short.
/// Other fields have a rounding error there whose gradient grows as the inverse of the panel's
/// length.
constexpr double source_zone = 1e-6;

/// The largest error in the field and in its gradient, for residuals in φ and in χ of size one.
struct Response {
  std::array<double, 2> value;
  std::array<double, 2> gradient;
};

// A wave exp(iξs) along a straight edge decays into a side as exp(-m y), with m² = ξ² - κ². There
// the single layer is 1/2m, and the double layer's normal derivative is m/2.
Response response_of(const PanelMesh& mesh, Index panel) {
  const double frequency = 2 * mesh.order() / mesh.length_of(panel);
  const auto squared = [&](Side side) {
    return std::pow(mesh.domain(panel, side).wavenumber(), 2);
  };
  const std::array m = {std::sqrt(frequency * frequency - squared(left)),
                        std::sqrt(frequency * frequency - squared(right))};
  const std::array ratio = {mesh.slope(panel, left).per_chi, mesh.slope(panel, right).per_chi};
  const Complex difference = (squared(left) - squared(right)) / (m[left] + m[right]);  // of the m
  const Complex single = ((ratio[left] - ratio[right]) * m[right] + ratio[right] * difference) /
                         (2.0 * m[left] * m[right]);
  const double gain = std::max(1.0, 1 / std::abs(1.0 - single * difference / 2.0));
  const double unlike = std::abs(difference) / std::max(std::abs(m[left]), std::abs(m[right]));
  const double slope = std::abs(ratio[left] - ratio[right]) / 2 +
                       unlike * std::min(std::abs(ratio[left]), std::abs(ratio[right]));
  // Under an impedance, ∂u/∂n = βφ, and an error in φ comes back β/(m + β) times as large.
  const Side outer = mesh.domain(panel, left).is_wall() ? right : left;
  const Complex beta = -sign_of(outer) * mesh.slope(panel, outer).per_phi;
  const double echo = std::abs(beta / (m[outer] + beta));
  return {{gain * unlike + echo, gain * std::abs(single)},
          {gain * std::abs(difference) + echo * frequency, gain * slope}};
}

/// The largest sizes of some traces on one panel of the coarse mesh.
struct Peaks {
  double phi = 0;
  double chi_for_value = 0;     ///< weighted by how far χ acts on the field
  double chi_for_gradient = 0;  ///< weighted by how much of the tolerance holds for the gradient
  double chi_overall = 0;       ///< as a wave that the whole panel sends out feels it
};

/// The fine nodes of one panel of the coarse mesh, and how much an error counts at each.
class PanelView {
 public:
  PanelView(const PanelMesh& mesh, const PanelMesh& halves, Index panel,
            std::span<const Corner> corners)
      : first_(2 * panel * mesh.order()),
        for_value_(RealVector::Ones(2 * Index{mesh.order()})),
        for_gradient_(for_value_),
        shares_(for_value_),
        is_stretched_(mesh.panels()[panel].is_stretched()) {
    const double zone = corner_zone * smooth_scale(mesh.interfaces(), mesh.panels()[panel].edge);
    for (Index k = 0; k < for_value_.size(); ++k) {
      if (is_stretched_) {
        for_value_[k] = 2 * halves.local_length(first_ + k) / mesh.length_of(panel);
      }
      shares_[k] = halves.nodes()[first_ + k].weight / mesh.length_of(panel);
      // The nodes of a plain panel are alike, and its middle stands for them.
      const FinePoint& place = halves.nodes()[first_ + (is_stretched_ ? k : mesh.order())].place;
      for (const int vertex : mesh.edge(panel).vertices) {
        if (!corners[vertex].sharp) continue;
        const double distance = length(place.from({mesh.interfaces().vertices[vertex]}));
        for_gradient_[k] = std::min(for_gradient_[k], distance / zone);
      }
    }
  }

  /// The largest weight for the gradient, which is 1 away from corners.
  double nearness() const { return for_gradient_.maxCoeff(); }

  /// Infinite if any value is not a number.
  Peaks peaks(const Matrix& values, Index column) const {
    const auto raise = [](double& peak, double square) {
      peak = std::isnan(square) ? HUGE_VAL : std::max(peak, square);
    };
    Peaks squares;
    double mean = 0;
    for (Index k = 0; k < for_value_.size(); ++k) {
      const double chi = std::norm(values(2 * (first_ + k) + 1, column));
      raise(squares.phi, std::norm(values(2 * (first_ + k), column)));
      raise(squares.chi_for_value, chi * for_value_[k] * for_value_[k]);
      mean += shares_[k] * std::sqrt(chi);
      raise(squares.chi_for_gradient, chi * for_gradient_[k] * for_gradient_[k]);
    }
    // On a stretched panel the peak is on the corner, and far too narrow to send out much.
    constexpr double peak_over_mean = 2;
    const double peak = std::sqrt(squares.chi_for_value);
    return {std::sqrt(squares.phi), peak, std::sqrt(squares.chi_for_gradient),
            is_stretched_ ? std::min(peak, peak_over_mean * mean) : peak};
  }

 private:
  Index first_;
  RealVector for_value_;
  RealVector for_gradient_;
  RealVector shares_;  ///< of the length
  bool is_stretched_;
};

/// Halving a panel that ends in a corner shows only 1 - 2^(-qν) of its error.
double corner_margin(const Panel& panel, std::span<const Corner> corners) {
  double largest = 1;
  for (const Joint& joint : panel.joints) {
    if (joint.vertex < 0 || corners[joint.vertex].strength == 0) continue;
    largest = std::max(largest,
                       1 / (1 - std::exp2(-panel.stretch.power * corners[joint.vertex].exponent)));
  }
  return largest;
}

/// For each field, the error of its far field relative to the far field's largest value.
std::vector<double> relative_far_errors(const Problem& problem, const PanelMesh& halves,
                                        std::span<const Incident> fields, const Matrix& unknowns,
                                        const Matrix& errors) {
  std::vector<double> relative(unknowns.cols());
  const Complex wavenumber = halves.interfaces().domains[0].wavenumber();
  if (wavenumber.imag() != 0 || problem.probing) return relative;
  const std::vector<double> angles = probing_angles(wavenumber.real());
  Matrix both(unknowns.rows(), 2 * unknowns.cols());
  both << unknowns, errors;
  constexpr Point middle = {0.5, 0.5};
  Matrix far = fourier_of_traces(halves, both, angles, middle);
  far.leftCols(unknowns.cols()) +=
      fourier_of_sources(problem, halves.interfaces(), fields, angles, middle);
  const RealVector largest = far.cwiseAbs().colwise().maxCoeff();
  for (Index j = 0; j < unknowns.cols(); ++j) {
    relative[j] = largest[j] > 0 ? largest[unknowns.cols() + j] / largest[j] : 0;
  }
  return relative;
}

/// For each plane wave, or each field among layers, the error of its absorption relative to that
/// absorption. The field in an absorber, or its change across one, may be far smaller than the
/// incident field.
std::vector<double> absorption_errors(const Problem& problem, const PanelMesh& halves,
                                      std::span<const Incident> fields, const Matrix& unknowns,
                                      const Matrix& errors, std::span<const double> field_errors) {
  // The manual allows for this part of the power that falls on the medium.
  constexpr double rounding = 1e-15;
  std::vector<double> relative(fields.size());
  const double phase = problem.wavenumber.real() * problem.size();
  Indices waves;
  // A grating's absorptance is wanted absolutely, and is among its far errors.
  for (int j = 0; problem.wavenumber.imag() == 0 && !problem.cell && j < std::ssize(fields); ++j) {
    if (problem.exterior || std::holds_alternative<PlaneWave>(fields[j])) waves.push_back(j);
  }
  if (waves.empty() || !absorbs(halves.interfaces())) return relative;
  const Index count = std::ssize(waves);
  Matrix both(unknowns.rows(), 2 * count);
  both << columns_of(unknowns, waves), columns_of(unknowns + errors, waves);
  std::vector<double> known(2 * count);
  for (Index k = 0; k < 2 * count; ++k) known[k] = field_errors[waves[k % count]];
  const RealMatrix powers =
      absorbed_power(halves, both, known, budget::derived_slack * problem.options.tolerance);
  const double floor =
      rounding * phase * std::min(1.0, phase) / (budget::derived_slack * problem.options.tolerance);
  for (Index k = 0; k < count; ++k) {
    // Where a gain balances a loss, each counts in full.
    relative[waves[k]] = std::abs((powers.row(count + k) - powers.row(k)).sum()) /
                         (powers.row(count + k).cwiseAbs().sum() + floor);
  }
  return relative;
}

/// The field on the steeper side of a panel that goes with χ = 1. A side whose a is small has all
/// of the slope, and may hold waves that its outline's values hardly show.
double field_per_slope(const PanelMesh& mesh, Index panel) {
  double largest = 0;
  for (const Side side : {left, right}) {
    if (mesh.domain(panel, side).is_wall()) continue;
    const double wavenumber = std::abs(mesh.domain(panel, side).wavenumber());
    largest = std::max(largest, std::abs(mesh.slope(panel, side).per_chi) *
                                    std::min(mesh.length_of(panel), 1 / wavenumber));
  }
  return largest;
}

/// The points at which the error is judged. Among many, those that are nearest to the panels have
/// the largest, and an even sample stands for the rest.
std::vector<Point> judged_points(const Problem& problem, const PanelMesh& mesh) {
  constexpr std::size_t sample = 200;
  const Frame& frame = mesh.interfaces().frame;
  std::vector<Point> all = problem.options.points;
  // Beyond a unit cell's faces, the field comes from the orders, which are judged on their own.
  if (const UnitCell* cell = problem.cell.get()) {
    for (Point& point : all) point = cell->folded(point);
    std::erase_if(all, [&](Point point) {
      return point.y < cell->box().lower.y || point.y > cell->box().upper.y;
    });
  }
  std::vector<Point> chosen;
  for (std::size_t k = 0; k < std::min(sample, all.size()); ++k) {
    chosen.push_back(frame.from_user(all[k * all.size() / std::min(sample, all.size())]));
  }
  // The field beyond a window's zone comes from the contours, which are judged on their own.
  if (const auto& window = mesh.interfaces().window) {
    std::erase_if(chosen, [&](Point point) { return !holds(window->zone, point); });
  }
  for (Index i = 0; i < mesh.size() && all.size() > sample; ++i) {
    const Point inner = mesh.nodes()[i * mesh.order() + mesh.order() / 2].place.high;
    for (const Point place : {inner, mesh.panels()[i].joints[0].place.high}) {
      const Point own = frame.to_user(place);
      chosen.push_back(
          frame.from_user(*std::min_element(all.begin(), all.end(), [&](Point a, Point b) {
            return dot(a - own, a - own) < dot(b - own, b - own);
          })));
    }
  }
  return chosen;
}

/// For each field, the largest error at the points that the `errors` of its traces cause.
std::vector<double> errors_at(const PanelMesh& halves, const Consequences& consequences,
                              const Matrix& errors, std::span<const Point> points) {
  constexpr double accuracy = 1e-4;  // the error of an error needs few digits
  // The error may vanish at a point by chance. Its gradient, over this part of the field's own
  // scale, shows how large it is nearby.
  constexpr double nearby = 0.3;
  std::vector<double> largest(std::max(errors.cols(), consequences.mixing.cols()));
  if (points.empty() || halves.size() == 0) return largest;
  const double wavenumber = std::abs(halves.interfaces().domains[0].wavenumber());
  const double per_gradient =
      std::max(nearby * std::min(1.0, 1 / wavenumber), 1 / (budget::derived_slack * wavenumber));
  const Matrix value =
      mixed(consequences.field(errors, points, false, accuracy)[0], consequences.mixing);
  std::vector<Matrix> gradient = consequences.field(errors, points, true, accuracy);
  for (Matrix& component : gradient) component = mixed(std::move(component), consequences.mixing);
  for (Index j = 0; j < value.cols(); ++j) {
    for (Index i = 0; i < value.rows(); ++i) {
      const double slope = std::max(std::abs(gradient[0](i, j)), std::abs(gradient[1](i, j)));
      const double error = std::abs(value(i, j)) + per_gradient * slope;
      largest[j] = std::isnan(error) ? HUGE_VAL : std::max(largest[j], error);
    }
  }
  return largest;
}

}  // namespace

FarErrors far_field_errors(const Problem& problem, const PanelMesh& halves,
                           std::span<const Incident> fields) {
  return [&, fields](const Matrix& unknowns, const Matrix& errors) {
    std::vector<double> far = relative_far_errors(problem, halves, fields, unknowns, errors);
    for (std::size_t j = 0; j < far.size(); ++j) {
      far[j] *= problem.scale_of(fields[j]).share / budget::far_field_slack;
    }
    return far;
  };
}

Consequences consequences_in(const Factorization& factorization, const PanelMesh& halves,
                             FarErrors far_errors, Matrix mixing) {
  return {[&](Matrix& residual) {
            Matrix none(0, residual.cols());
            factorization.solve(residual, none);
          },
          std::move(far_errors),
          [&](const Matrix& errors, std::span<const Point> points, bool gradient, double accuracy) {
            return represented_field_to(accuracy, halves, errors, points, gradient);
          },
          std::move(mixing)};
}

void Measurement::add(std::size_t field, double error) {
  errors[field] += error;
  if (!at_outputs.empty()) at_outputs[field] += error;
}

void Measurement::append(const Measurement& more) {
  errors.insert(errors.end(), more.errors.begin(), more.errors.end());
  at_outputs.insert(at_outputs.end(), more.at_outputs.begin(), more.at_outputs.end());
  radiated = std::max(radiated, more.radiated);
  of_window = std::max(of_window, more.of_window);
  irreducible = std::max(irreducible, more.irreducible);
  local.resize(more.local.size());
  blame.resize(more.blame.size());
  for (std::size_t i = 0; i < local.size(); ++i) {
    local[i] = std::max(local[i], more.local[i]);
    blame[i] = std::max(blame[i], more.blame[i]);
  }
}

Measurement measure_error(const Problem& problem, const PanelMesh& mesh, const PanelMesh& halves,
                          std::span<const Corner> corners, std::span<const Incident> fields,
                          const Matrix& incident, const Consequences& consequences,
                          Matrix& unknowns) {
  const Interfaces& interfaces = mesh.interfaces();
  const Matrix residual =
      combined_on_walls(halves, incident + represented_traces(halves, unknowns)) - unknowns;
  const Matrix smooth = mesh.from_halves(residual);
  const Matrix rough = mixed(residual - mesh.to_halves(smooth), consequences.mixing);
  Matrix change = smooth;
  consequences.solve(change);
  Matrix radiated = mesh.to_halves(change - smooth);
  const Matrix whole = radiated + residual;
  const Matrix corrected = unknowns + mesh.to_halves(change);
  const std::vector<double> far = consequences.far_errors(corrected, whole);
  const std::vector<double> sizes = problem.sizes_of(fields);
  radiated = mixed(std::move(radiated), consequences.mixing);
  unknowns = mixed(std::move(unknowns), consequences.mixing);

  Measurement result = {std::vector<double>(fields.size()),
                        {},
                        0,
                        std::vector<double>(mesh.size()),
                        std::vector<double>(mesh.size())};
  std::vector<double> locals(fields.size());
  std::vector<double> broad(fields.size());
  double worst_margin = margin;
  for (Index i = 0; i < mesh.size(); ++i) {
    const Response response = response_of(mesh, i);
    const double scale = smooth_scale(interfaces, mesh.panels()[i].edge);
    const PanelView view(mesh, halves, i, corners);
    const double nearness = view.nearness();
    const double per_slope = field_per_slope(mesh, i);
    const double size = interfaces.network_sizes[mesh.network(i)];
    const double least_wavenumber = std::max(std::abs(interfaces.domains[0].wavenumber()),
                                             nearness == 1 && mesh.length_of(i) < source_zone * size
                                                 ? source_zone / mesh.length_of(i)
                                                 : 0);
    const double own_margin = margin * corner_margin(mesh.panels()[i], corners);
    worst_margin = std::max(worst_margin, own_margin);
    // Within the window, an error matters only by what it sends back.
    const Index first_node = i * mesh.order();
    const bool is_seen =
        mesh.window(first_node) == 1.0 || mesh.window(first_node + mesh.order() - 1) == 1.0;
    for (Index j = 0; j < std::ssize(fields); ++j) {
      const Peaks own = view.peaks(unknowns, j);
      const double steepness =
          budget::derived_slack *
          std::max(own.chi_for_gradient / nearness, std::max(sizes[j], own.phi) * least_wavenumber);
      const Peaks r = view.peaks(rough, j);
      result.blame[i] = std::max(result.blame[i],
                                 mesh.length_of(i) * (r.phi / scale + r.chi_for_value) / sizes[j]);
      if (!is_seen) continue;
      const double value = response.value[0] * r.phi + response.value[1] * r.chi_for_value;
      const double gradient =
          response.gradient[0] * r.phi * nearness + response.gradient[1] * r.chi_for_gradient;
      const double local = own_margin * std::max(value / sizes[j], gradient / steepness);
      const Peaks e = view.peaks(radiated, j);
      locals[j] = std::max(locals[j], local);
      broad[j] = std::max({broad[j], margin * std::max(e.phi, per_slope * e.chi_overall) / sizes[j],
                           margin * e.chi_for_gradient / steepness});
      result.local[i] = std::max(result.local[i], local);
    }
  }
  for (std::size_t j = 0; j < fields.size(); ++j) result.errors[j] = locals[j] + broad[j];
  const std::vector<double> absorption = absorption_errors(
      problem, halves, fields, unknowns, mixed(whole, consequences.mixing), result.errors);
  const std::vector<Point> points =
      problem.judges_outputs() ? judged_points(problem, mesh) : std::vector<Point>();
  const std::vector<double> at_points = errors_at(halves, consequences, whole, points);
  for (std::size_t j = 0; j < fields.size(); ++j) {
    const double derived = std::max(far[j], absorption[j] / budget::derived_slack);
    const double everywhere = std::max(broad[j], margin * derived);
    double shift = 0;
    for (const PlacedSource& source : placed_sources(problem, interfaces, fields[j])) {
      shift = std::max(shift, source.shift);
    }
    const double of_geometry =
        interfaces.snap_error + shift * std::abs(interfaces.domains[0].wavenumber());
    result.errors[j] = locals[j] + everywhere + of_geometry;
    if (std::isnan(result.errors[j])) result.errors[j] = HUGE_VAL;
    if (!problem.judges_outputs()) {
      result.radiated = std::max(result.radiated, everywhere);
      continue;
    }
    const double judged = worst_margin * std::max(at_points[j] / sizes[j], derived) + of_geometry;
    result.at_outputs.push_back(std::min(result.errors[j], judged));
    result.radiated = std::max(result.radiated, result.at_outputs.back());
  }
  for (Index i = 0; i < mesh.size() && problem.judges_outputs(); ++i) {
    const auto is_near = [&](Point point) { return mesh.is_near(i, {point}); };
    if (std::none_of(points.begin(), points.end(), is_near)) result.local[i] = 0;
  }
  unknowns = mixed(corrected, consequences.mixing);
  return result;
}

}  // namespace lipscat::detail::boundary
