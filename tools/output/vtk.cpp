#include <fmt/format.h>

#include <bit>

#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

void write_title(std::ostream& out, const Results& results, std::string_view encoding) {
  out << fmt::format("# vtk DataFile Version 3.0\nlipscat; k = {}; error estimate {:.1e}; {}\n{}\n",
                     results.wavenumber, results.error_estimate(), conventions, encoding);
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

void write_vtk_grid(std::ostream& out, const Results& results, const Grid& grid) {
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
    write_scalars(out, "total" + suffix, std::span(results.grid_total).subspan(j * count, count));
    write_scalars(out, "scattered" + suffix,
                  std::span(results.grid_scattered).subspan(j * count, count));
  }
  write_scalars(out, "contrast", results.grid_contrast);
}

void write_vtk_mesh(std::ostream& out, const Results& results) {
  constexpr int quadrilateral = 9;
  const std::size_t count = results.leaves.size();
  write_title(out, results, "ASCII");
  out << fmt::format("DATASET UNSTRUCTURED_GRID\nPOINTS {} double\n", 4 * count);
  for (const auto& [a, b] : results.leaves) {
    out << fmt::format("{0} {1} 0 {2} {1} 0 {2} {3} 0 {0} {3} 0\n", a.x, a.y, b.x, b.y);
  }
  out << fmt::format("CELLS {} {}\n", count, 5 * count);
  for (std::size_t i = 0; i < 4 * count; i += 4) {
    out << fmt::format("4 {} {} {} {}\n", i, i + 1, i + 2, i + 3);
  }
  out << fmt::format("CELL_TYPES {}\n", count);
  for (std::size_t i = 0; i < count; ++i) out << fmt::format("{}\n", quadrilateral);
  out << fmt::format("CELL_DATA {}\nSCALARS size double 1\nLOOKUP_TABLE default\n", count);
  for (const auto& [a, b] : results.leaves) out << fmt::format("{}\n", b.x - a.x);
}

}  // namespace lipscat::tools
