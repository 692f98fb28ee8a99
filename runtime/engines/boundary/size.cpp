#include "engines/boundary/size.hpp"

namespace lipscat::detail::boundary {
namespace {

/// Even islands that are all different spare the solver its near blocks and its lowest clusters.
constexpr double share_for_islands = 0.6;

double top_rank_of(const Interfaces& interfaces, double digits) {
  double waves = 0;
  for (const Domain& domain : interfaces.domains) {
    if (domain.networks.empty() || is_damped(domain.wavenumber())) continue;
    waves = std::max(waves, std::abs(domain.wavenumber()) * longer_side(domain.bounds));
  }
  // Each further interface of a stack adds about this much, as on mirrors of 20 layers. Beyond 30,
  // the solver's cuts run along them too.
  constexpr double per_interface = 100;
  const double further = interfaces.bare.empty() ? 0 : std::max(0, interfaces.bare[0].meshed - 2);
  // The waves across the medium, and a few numbers for each digit and each network along a cut.
  // A soft wall has no waves inside, and half the unknowns outside.
  return per_interface * std::min(further, std::sqrt(30 * further)) +
         (interfaces.is_all_soft() ? 0.75 : 1.5) * waves +
         digits * (4 + 1.5 * std::sqrt(static_cast<double>(interfaces.network_sizes.size())));
}

/// How many times as long the integrals take beside a good conductor, whose kernel must be followed
/// down to its skin depth. It is fitted to polygons of metals with |ε| from 50 to 1e10.
double slowing_of(const Interfaces& interfaces) {
  constexpr double per_decade = 0.5;
  double index = 1;
  for (const Domain& domain : interfaces.domains) {
    if (!is_damped(domain.wavenumber())) continue;
    index = std::max(index, std::abs(domain.wavenumber() / interfaces.domains[0].wavenumber()));
  }
  return 1 + per_decade * std::log10(index);
}

}  // namespace

Size::Size(const Interfaces& interfaces, double panels, int order, double aim,
           const std::optional<Islands>& islands)
    : panels_(panels),
      order_(order),
      digits_(-std::log10(aim)),
      unknowns_per_node_(interfaces.is_all_soft() ? 1 : 2),
      top_rank_(std::min(top_rank_of(interfaces, digits_), order * panels)),
      slowing_(slowing_of(interfaces)),
      island_entries_(islands ? islands->dense_entries : 0),
      work_share_(islands ? share_for_islands * islands->distinct_share : 1) {
  // A reflection has a wave for each digit and each two radians across the mesh, and a rank of two
  // for each three. Its integrals have three and a half digits more than the aim.
  for (const FarLayers& layers : interfaces.far_layers) {
    const EdgeWindow& window = interfaces.window.value();
    const double radians =
        layers.steepest * interfaces.frame.size * (extent(window.zone, 0) + 2 * window.length);
    image_columns_ += (digits_ + 3.5) * radians / 2;
    border_rank_ = std::min(unknowns(), border_rank_ + radians / 1.5);
  }
  if (!interfaces.cell) return;
  // The rank has a part for each digit, one for the waves that run along a long period, and one
  // for the sides of a tall cell. The last also sets how many images are near.
  constexpr std::array rank_per = {20.0, 23.0, 70.0};
  constexpr double waves_per_tallness = 600;
  const double period = interfaces.cell->period;
  const double tallness = std::sqrt(extent(interfaces.cell->box, 1) / period);
  const double length = std::sqrt(std::abs(interfaces.domains[0].wavenumber()) * period);
  border_rank_ =
      std::min(unknowns(), rank_per[0] * digits_ + rank_per[1] * length + rank_per[2] * tallness);
  image_columns_ =
      waves_per_tallness * (1 + tallness) + unknowns() * std::max(0.0, tallness - 0.5) / 2;
}

double Size::seconds(double solves) const {
  // For each unknown: for each digit and two more, and for each solve. Then the largest block.
  constexpr double per_digit = 2.2e-5;
  constexpr double measuring = 0.1;  // the part of the first that goes to the estimate
  constexpr double per_solve = 4e-6;
  constexpr double per_cubed_rank = 8e-9;
  // For each entry between the unknowns and the images, and each product for an angle's border.
  constexpr double per_entry = 3e-7;
  constexpr double per_product = 5e-10;
  const double of_border = image_columns_ * (per_entry * unknowns() +
                                             per_product * solves * border_rank_ * border_rank_);
  return slowing_ * (2 * order_ * panels_ * std::sqrt(unknowns_per_node_ / 2) *
                         (per_digit * (2 + digits_) * std::lerp(measuring, 1, work_share_) +
                          per_solve * solves) +
                     per_cubed_rank * std::pow(top_rank_, 3)) +
         of_border;
}

double Size::bytes(Method method) const {
  // A border holds its responses and its skeletons, and a few copies of one run's entries.
  constexpr double per_rank = 2.5;
  constexpr double rows_held = 2400;
  const double of_border =
      per_rank * unknowns() * border_rank_ + std::min(rows_held, 3 * unknowns()) * image_columns_;
  if (method == Method::dense) {
    return fixed_bytes + sizeof(Complex) * (3 * unknowns() * unknowns() + of_border);
  }
  // The near blocks, the solutions, and the bases for each digit and for the waves.
  const double per_unknown =
      80 * (1 + work_share_) +
      work_share_ * (8 * order_ + 95 * digits_ + (method == Method::hodlr ? 6 : 0.3) * top_rank_);
  return fixed_bytes + sizeof(Complex) * (unknowns() * per_unknown + 9 * top_rank_ * top_rank_ +
                                          of_border + island_entries_);
}

}  // namespace lipscat::detail::boundary
