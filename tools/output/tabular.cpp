// One rectangular table, which a spreadsheet or a data frame reads as it is.
#include <fmt/format.h>

#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

std::string cells(Complex z) { return fmt::format("{},{}", z.real(), z.imag()); }

}  // namespace

void write_csv(std::ostream& out, const Results& results) {
  const Outputs& outputs = results.outputs;
  const std::vector<Point> grid =
      outputs.grid && results.grid ? outputs.grid->points() : std::vector<Point>();
  const bool has_orders = !results.orders[0].empty();
  out << "field,incident_angle,source_x,source_y,kind,x,y,total_re,total_im,scattered_re,scattered_"
         "im,"
         "dx_re,dx_im,dy_re,dy_im,angle,far_field_re,far_field_im,scattering,extinction,absorption,"
         "wavenumber,error_estimate,time_factor"
      << (has_orders ? ",side,order,amplitude_re,amplitude_im,efficiency\n" : "\n");
  for (std::size_t j = 0; j < results.incident.size(); ++j) {
    const auto* wave = std::get_if<PlaneWave>(&results.incident[j]);
    const auto* source = std::get_if<PointSource>(&results.incident[j]);
    const std::string head =
        fmt::format("{},{},{}", j + 1, wave != nullptr ? fmt::format("{}", degrees(*wave)) : "",
                    source != nullptr ? cells({source->position.x, source->position.y}) : ",");
    const std::string tail =
        fmt::format("{},{},exp(-iwt)", results.wavenumber, results.error_estimates[j]);
    const auto place_row = [&](const char* kind, Point p, Complex total, Complex scattered,
                               const std::string& gradient) {
      out << fmt::format("{},{},{},{},{},{},{},,,,,,,{}{}\n", head, kind, p.x, p.y, cells(total),
                         cells(scattered), gradient, tail, has_orders ? ",,,,," : "");
    };
    for (std::size_t i = 0, k = j * outputs.points.size(); i < outputs.points.size(); ++i, ++k) {
      place_row("point", outputs.points[i], results.total[k], results.scattered[k],
                outputs.gradient
                    ? cells(results.gradient[k][0]) + ',' + cells(results.gradient[k][1])
                    : ",,,");
    }
    for (std::size_t i = 0, k = j * grid.size(); i < grid.size(); ++i, ++k) {
      place_row("grid", grid[i], results.grid->total[k], results.grid->scattered[k], ",,,");
    }
    // The in-plane field takes the gradient's columns, and the backscatter that of scattering.
    const auto vector_rows = [&](const char* kind, std::span<const Point> places,
                                 std::span<const Gradient> all) {
      for (std::size_t i = 0, k = j * places.size(); i < places.size() && !all.empty(); ++i, ++k) {
        out << fmt::format("{},{},{},{},,,,,{},{},,,,,,,{}{}\n", head, kind, places[i].x,
                           places[i].y, cells(all[k][0]), cells(all[k][1]), tail,
                           has_orders ? ",,,,," : "");
      }
    };
    vector_rows("vector", outputs.points, results.vector);
    if (results.grid) vector_rows("grid_vector", grid, results.grid->vector);
    if (const auto echo = results.backscatter.empty() ? std::nullopt : results.backscatter[j]) {
      out << fmt::format("{},backscatter,,,,,,,,,,,,,,{},,,{}\n", head, *echo, tail);
    }
    const std::vector<double>& angles = outputs.angles_degrees;
    for (std::size_t i = 0, k = j * angles.size(); i < angles.size(); ++i, ++k) {
      out << fmt::format("{},far_field,,,,,,,,,,,{},{},,,,{}\n", head, angles[i],
                         cells(results.far_field[k]), tail);
    }
    for (const DiffractedOrder& order : results.orders[j]) {
      out << fmt::format("{},order,,,,,,,,,,,{},,,,,,{},{},{},{},{}\n", head,
                         degrees({order.angle_radians}), tail, side_of(order), order.order,
                         cells(order.amplitude), order.efficiency);
    }
    if (const auto& s = results.shares[j]; s && has_orders) {
      for (const auto& [kind, share] :
           {std::pair("reflectance", s->reflectance), std::pair("transmittance", s->transmittance),
            std::pair("absorptance", s->absorptance)}) {
        out << fmt::format("{},{},,,,,,,,,,,,,,,,,{},,,,,{}\n", head, kind, tail, share);
      }
    }
    if (const auto& s = results.cross_sections[j]) {
      out << fmt::format("{},cross_sections,,,,,,,,,,,,,,{},{},{},{}\n", head, s->scattering,
                         s->extinction, s->absorption, tail);
    }
  }
}

}  // namespace lipscat::tools
