#include <fmt/format.h>

#include <bit>

#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

void write_title(std::ostream& out, const Results& results, std::string_view encoding) {
  out << fmt::format("# vtk DataFile Version 3.0\nlipscat; k = {}; error estimate {:.1e}; {}\n{}\n",
                     results.wavenumber * results.background_index.real(), results.error_estimate(),
                     results.conventions, encoding);
}

/// Binary legacy files are big-endian.
void write_scalars(std::ostream& out, const std::string& name, std::span<const Complex> values) {
  for (const std::string_view part : {"re", "im", "abs"}) {
    std::string bytes;
    for (const Complex z : values) {
      const double number = part == "abs" ? std::abs(z) : (part == "re" ? z.real() : z.imag());
      for (int shift = 56; shift >= 0; shift -= 8) {
        bytes += static_cast<char>(std::bit_cast<std::uint64_t>(number) >> shift);
      }
    }
    out << fmt::format("SCALARS {}_{} double 1\nLOOKUP_TABLE default\n", name, part) << bytes
        << '\n';
  }
}

}  // namespace

void write_vtk_grid(std::ostream& out, const Results& results, const GridValues& values) {
  const Grid& grid = values.grid;
  const auto step = [](const std::vector<double>& v) {
    return (v.back() - v.front()) / static_cast<double>(v.size() - 1);
  };
  const std::size_t count = grid.x.size() * grid.y.size();
  write_title(out, results, "BINARY");
  out << fmt::format(
      "DATASET STRUCTURED_POINTS\nDIMENSIONS {} {} 1\nORIGIN {} {} 0\nSPACING {} {} 1\nPOINT_DATA "
      "{}\n",
      grid.x.size(), grid.y.size(), grid.x[0], grid.y[0], step(grid.x), step(grid.y), count);
  for (std::size_t j = 0; j < results.incident.size(); ++j) {
    const std::string suffix = results.incident.size() == 1 ? "" : fmt::format("_{}", j + 1);
    write_scalars(out, "total" + suffix, std::span(values.total).subspan(j * count, count));
    write_scalars(out, "scattered" + suffix, std::span(values.scattered).subspan(j * count, count));
  }
  write_scalars(out, "contrast", values.contrast);
}

void write_vtk_mesh(std::ostream& out, const Results& results) {
  constexpr int line = 3;
  constexpr int quadrilateral = 9;
  // A leaf is a closed outline of five points, and VTK takes its four corners.
  const bool leaves = results.summary.engine == Engine::tree;
  const auto corners = [&](const Polyline& cell) {
    return std::span(cell).first(cell.size() - (leaves ? 1 : 0));
  };
  const std::size_t count = results.mesh.value().size();
  std::size_t points = 0;
  for (const Polyline& cell : results.mesh.value()) points += corners(cell).size();
  write_title(out, results, "ASCII");
  out << fmt::format("DATASET UNSTRUCTURED_GRID\nPOINTS {} double\n", points);
  for (const Polyline& cell : results.mesh.value()) {
    for (const Point point : corners(cell)) out << fmt::format("{} {} 0\n", point.x, point.y);
  }
  // Few programs read polylines, so each is written as its straight pieces.
  const std::size_t cells = leaves ? count : points - count;
  out << fmt::format("CELLS {} {}\n", cells, cells * (leaves ? 5 : 3));
  std::string sizes;
  std::size_t first = 0;
  for (const Polyline& cell : results.mesh.value()) {
    if (leaves) out << fmt::format("4 {} {} {} {}\n", first, first + 1, first + 2, first + 3);
    for (std::size_t i = 1; i < (leaves ? 2 : cell.size()); ++i) {
      if (!leaves) out << fmt::format("2 {} {}\n", first + i - 1, first + i);
      sizes += fmt::format("{}\n", cell_size(cell));
    }
    first += corners(cell).size();
  }
  out << fmt::format("CELL_TYPES {}\n", cells);
  for (std::size_t i = 0; i < cells; ++i) out << fmt::format("{}\n", leaves ? quadrilateral : line);
  out << fmt::format("CELL_DATA {}\nSCALARS size double 1\nLOOKUP_TABLE default\n", cells) << sizes;
}

}  // namespace lipscat::tools
