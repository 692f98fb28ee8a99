// What a search for resonances produces, in each format.
#pragma once

#include "output/arrays.hpp"
#include "output/canvas.hpp"
#include "output/report.hpp"

namespace lipscat::tools {

struct ResonanceResults {
  std::string conventions;
  Band band;
  double tolerance = 0;
  Summary summary;
  std::vector<Resonance> list;
  std::vector<Band> doubts;
  double seconds = 0;
  Units units = {};

  std::vector<Point> points = {};
  std::optional<Grid> grid = {};

  /// For each resonance, its modes at the points and then on the grid. Empty without either.
  std::vector<ModeField> fields = {};

  /// That to which the fields are held.
  double field_tolerance() const;
  double field_error() const;
  bool tolerance_met() const { return summary.tolerance_met && field_error() <= field_tolerance(); }
};

/// Sets the results' `fields`, and names each resonance to `announce` first.
void evaluate_modes(const Resonances& found, ResonanceResults& results,
                    const std::function<void(std::string)>& announce);

Json to_json(const ResonanceResults& results);
std::string to_text(const ResonanceResults& results);
std::string to_csv(const ResonanceResults& results);
std::vector<Array> to_arrays(const ResonanceResults& results);

void write_resonances(const fs::path& path, const ResonanceResults& results);

/// With the digits that its error leaves, or else as a lower bound.
std::string describe_quality(const Resonance& own);

/// Why the tolerance was not met, or the count is not sure.
std::string describe_miss(const ResonanceResults& results);

/// Plots each one's quality against its wavenumber, which shows poles of any depth.
void draw_poles(const ResonanceResults& results, const Page& page);

}  // namespace lipscat::tools
