// The file that holds the results of one solve, in the format that its name asks for.
#include <fmt/ranges.h>

#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/report.hpp"

namespace lipscat::tools {

std::string results_format(const fs::path& path) {
  std::string format =
      known_extension(path, {".npy", ".npz", ".csv", ".h5", ".hdf5", ".vtk", ".json"});
  require_writer(format);
  return format;
}

std::string npy_array(const std::string& asked, const Outputs& outputs, bool has_orders) {
  std::vector<std::string> offered;
  if (outputs.grid) {
    offered.insert(offered.end(), {"grid_total", "grid_scattered", "grid_contrast"});
  }
  if (!outputs.points.empty()) offered.insert(offered.end(), {"total", "scattered"});
  if (!outputs.points.empty() && outputs.gradient) offered.emplace_back("gradient");
  if (outputs.grid && outputs.vector) offered.emplace_back("grid_vector");
  if (!outputs.points.empty() && outputs.vector) offered.emplace_back("vector");
  if (!outputs.angles_degrees.empty()) offered.emplace_back("far_field");
  if (has_orders) {
    offered.insert(offered.end(), {"order_efficiency", "order_amplitude", "power_shares"});
  }
  offered.emplace_back("cross_sections");
  if (outputs.backscatter) offered.emplace_back("backscatter");
  if (asked.empty()) return offered[0];
  if (std::find(offered.begin(), offered.end(), asked) == offered.end()) {
    refuse("--array is {}; with this problem's outputs it must be {}", quote(asked),
           fmt::join(offered, " or "));
  }
  return asked;
}

void write_results(const fs::path& path, const Results& results, const std::string& array,
                   const std::function<void()>& check) {
  const std::string format = results_format(path);
  if (format == ".npz") {
    return replace_file(path, [&](const fs::path& temporary) {
      write_npz(temporary, to_arrays(results), results.conventions);
      check();
    });
  }
  write_file(path, [&](std::ostream& out) {
    if (format == ".json") out << to_json(results).dump() << '\n';
    if (format == ".csv") write_csv(out, results);
    if (format == ".h5" || format == ".hdf5") {
      write_hdf5(out, to_arrays(results), results.conventions);
    }
    if (format == ".npy") {
      for (const Array& own : to_arrays(results)) {
        if (own.name == npy_array(array, results.outputs, !results.orders[0].empty())) {
          write_npy(out, own);
        }
      }
    }
    if (format == ".vtk") write_vtk_grid(out, results, results.grid.value());
    check();
  });
  if (format == ".vtk" && results.mesh) {
    write_file(mesh_beside(path), [&](std::ostream& out) { write_vtk_mesh(out, results); });
  }
}

}  // namespace lipscat::tools
