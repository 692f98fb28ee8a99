#include "output/flow.hpp"

#include <algorithm>

namespace lipscat::tools {
namespace {

/// The flow at each point, as x + iy. It is not a number on a point source.
std::vector<Complex> flow_at(const Medium& medium, double wavenumber, const Incident& incident,
                             const Fields& field, const std::vector<Point>& points, double step) {
  Medium a_in_parts;
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    a_in_parts.add(medium.parts()[i].region, medium.coefficients()[i]);
  }
  const std::vector<Complex> a = a_in_parts.contrast(points);
  const std::vector<Complex> scattered = field.scattered(points);
  const std::vector<Gradient> gradient = field.scattered_gradient(points);
  std::vector<Complex> flow;
  for (std::size_t i = 0; i < points.size(); ++i) {
    // An incident field need not come with its gradient, and a difference is enough for a picture.
    const auto [x, y] = points[i];
    const std::vector<Complex> near =
        incident_field(incident, medium, wavenumber,
                       std::array{points[i], Point{x + step, y}, Point{x, y + step}});
    const Complex weight =
        std::conj(near[0] + scattered[i]) * (a[i] == 0.0 ? 1 : a[i]);  // 0 marks the background
    const auto along = [&](int axis) {
      return std::imag(weight * (gradient[i][axis] + (near[axis + 1] - near[0]) / step));
    };
    flow.emplace_back(along(0), along(1));
  }
  return flow;
}

}  // namespace

std::vector<Polyline> flow_arrows(const Medium& medium, double wavenumber, const Incident& incident,
                                  const Fields& field, const Rectangle& area) {
  constexpr double arrows_along = 32;
  const Complex sides(area.upper.x - area.lower.x, area.upper.y - area.lower.y);
  const double spacing = std::max(sides.real(), sides.imag()) / arrows_along;
  std::vector<Point> points;
  for (int j = 0; (j + 0.5) * spacing < sides.imag(); ++j) {
    for (int i = 0; (i + 0.5) * spacing < sides.real(); ++i) {
      points.push_back({area.lower.x + (i + 0.5) * spacing, area.lower.y + (j + 0.5) * spacing});
    }
  }
  const double step =
      1e-3 * std::min(spacing, 1 / std::abs(wavenumber * medium.background_index()));
  const std::vector<Complex> flow = flow_at(medium, wavenumber, incident, field, points, step);
  std::vector<double> sizes;
  for (const Complex value : flow) {
    if (std::abs(value) > 0) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) return {};
  // The strongest fiftieth all get the full length.
  const auto full = sizes.end() - 1 - std::ssize(sizes) / 50;
  std::nth_element(sizes.begin(), full, sizes.end());
  std::vector<Polyline> arrows;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!(std::abs(flow[i]) > 0)) continue;
    const Complex way = std::polar(spacing * std::sqrt(std::min(1.0, std::abs(flow[i]) / *full)),
                                   std::arg(flow[i]));
    Polyline& arrow = arrows.emplace_back();
    // The tail, the tip, one barb, the tip and the other barb.
    for (const Complex place :
         {Complex(-0.45), Complex(0.45), Complex(0.2, 0.13), Complex(0.45), Complex(0.2, -0.13)}) {
      arrow.push_back({points[i].x + std::real(way * place), points[i].y + std::imag(way * place)});
    }
  }
  return arrows;
}

}  // namespace lipscat::tools
