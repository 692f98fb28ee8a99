#include "engines/problem.hpp"

#include "medium/bare_field.hpp"
#include "medium/copies.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "numerics/budget.hpp"
#include "numerics/dense.hpp"
#include "numerics/text.hpp"
#include "numerics/workspace.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail {
namespace {

double two_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::round(value / unit) * unit;
}

std::string size_text(double bytes) {
  const double unit = bytes < 1e9 ? 1e6 : 1e9;
  return text(std::round(10 * bytes / unit) / 10, bytes < 1e9 ? " MB" : " GB");
}

}  // namespace

void require_values(const char* name, std::span<const Complex> values, std::ptrdiff_t count,
                    const char* each) {
  require(std::ssize(values) == count, name, " has ", values.size(), " values; it needs ", count,
          ", one for each ", each);
}

std::vector<double> Problem::sizes_of(std::span<const Incident> fields) const {
  std::vector<double> sizes;
  sizes.reserve(fields.size());
  for (const Incident& field : fields) sizes.push_back(scale_of(field).size);
  return sizes;
}

bool Problem::has_outputs_clear_of_outlines(double distance) const {
  // With more pairs than this, finding out would cost more than it could save.
  constexpr std::size_t most_pairs = 1'000'000;
  if (!judges_outputs() || options.points.size() * medium.parts().size() > most_pairs) return false;
  return std::none_of(medium.parts().begin(), medium.parts().end(), [&](const Medium::Part& part) {
    const Rectangle limits = lipscat::bounds(part.region);
    return std::any_of(options.points.begin(), options.points.end(), [&](Point point) {
      const Rectangle around = inflated({point, point}, distance);
      // Only the corners of a lead matter.
      if (is_endless(part.region)) {
        const std::vector<Point> corners = turning_points(part.region);
        return std::any_of(corners.begin(), corners.end(),
                           [&](Point p) { return holds(around, p); });
      }
      const std::vector<double> shifts = shifts_meeting(medium, limits, around);
      return std::any_of(shifts.begin(), shifts.end(), [&](double shift) {
        const Point own = {point.x - shift, point.y};
        return outline_enters(part.region, inflated({own, own}, distance));
      });
    });
  });
}

bool Problem::reports_absorption_of(const Incident& field) const {
  // The outlines' integrals give the power only relative to a background that has no loss.
  if (wavenumber.imag() != 0 || cell || probing) return false;
  if (!exterior) return std::holds_alternative<PlaneWave>(field);
  const auto sources = point_sources(field);
  return std::none_of(sources.begin(), sources.end(), [&](const auto& source) {
    const Point place = source.second.position;
    const auto part = part_at(medium, place);
    return part && !is_endless(medium.parts()[*part].region) && !medium.walls()[*part] &&
           (medium.contrast(std::array{place})[0].imag() != 0 || a_at(medium, place).imag() != 0);
  });
}

IncidentScale Problem::scale_of(const Incident& field) const {
  if (probing) return {probing->size};
  return exterior ? bare_scale(*exterior, field, options.tolerance)
                  : incident_scale(field, wavenumber, medium, options.tolerance);
}

Rectangle Problem::bounds() const {
  if (cell) return cell->box();
  return exterior ? inflated(exterior->core(), exterior->wavelength() / 2) : medium.bounds();
}

double Problem::size() const { return longer_side(bounds()); }

double Problem::memory_limit() const {
  return static_cast<double>(options.max_memory.value_or(physical_memory()));
}

double Problem::field_count() const {
  // Enough for a factorization to pay for itself on any engine.
  constexpr double many = 100;
  if (options.field_count) return *options.field_count;
  return options.expected.empty() ? many : static_cast<double>(options.expected.size());
}

bool Problem::only_expected() const {
  return !options.expected.empty() && options.field_count == std::ssize(options.expected);
}

void Problem::refuse_memory(const char* how_much, double bytes, double index) const {
  constexpr double unusual_index = 5;
  throw MemoryLimit(
      text("the problem needs ", how_much, size_text(std::max(bytes, memory_limit())),
           " of memory, and max_memory is ", size_text(memory_limit()), "; raise that, ",
           options.solver == Method::nested ? "" : "use the nested solver, ",
           options.level ? "lower the level, " : "",
           options.tolerance < budget::loosest ? "loosen the tolerance, " : "",
           "or check the units: the medium is ",
           two_digits(std::abs(wavenumber) * size() / (2 * pi)), " wavelengths across",
           index > unusual_index ? text(", and its index reaches ", two_digits(index)) : ""));
}

}  // namespace lipscat::detail
