// A problem file, read and checked.
#pragma once

#include <filesystem>
#include <lipscat/field.hpp>
#include <lipscat/resonances.hpp>

#include "input/grid.hpp"
#include "input/part.hpp"
#include "input/text.hpp"
#include "input/units.hpp"

namespace lipscat::tools {

struct Outputs {
  std::vector<Point> points;  ///< those listed, then the line's, then the ring's
  std::optional<Grid> grid;
  std::vector<double> angles_degrees;
  bool gradient = false;
  std::vector<Segment> flux_lines = {};
  bool vector = false;
  bool backscatter = false;
};

/// A medium that a Python program has made, and not a file.
struct MadeMedium {
  DispersiveMedium at;
  std::optional<Wave> wave;  ///< none if its coefficient a is 1 throughout
  bool has_background = false;
  bool has_exterior = false;
};

struct Problem {
  std::optional<double> wavenumber;
  std::vector<double> sweep;                    ///< wavenumbers
  Measure sweep_measure = Measure::wavenumber;  ///< in which those were given
  bool interpolates = false;                    ///< whether a sweep may
  std::optional<Band> band;                     ///< of the resonances
  Options options;               ///< `expected` holds the incident fields, in the file's order
  bool feeds_all_modes = false;  ///< then `expect_modes` must list those
  Outputs outputs;

  std::vector<Part> parts;
  std::optional<Part> background;
  std::optional<Polarization> polarization;
  std::optional<double> period;
  std::optional<MadeMedium> made;  ///< stands in for the four above
  Units units;
  std::vector<std::string> warnings;  ///< from reading the files

  /// The medium at a wavenumber. Adds the files' warnings to `found`, and one for each part that
  /// has gain.
  Medium medium(double at_wavenumber, std::vector<std::string>& found) const;

  /// The same at any wavenumber, without those checks and warnings.
  Medium medium(Complex at_wavenumber) const;

  /// What u stands for. Without a polarization, a density or a speed, it is Ez.
  Wave wave() const;

  /// Whether the medium has layers, leads or a period.
  bool has_exterior() const;

  /// Makes the medium's modes the incident fields, if the file asks for all of them.
  void expect_modes(const Medium& whole, double at_wavenumber);

  /// Runs `work`. If that blames a part, the message gains the part's place in the file.
  template <typename Work>
  auto naming_parts(const Work& work) const {
    try {
      return work();
    } catch (const InvalidInput& error) {
      // A narrow feature's own part comes after the file's.
      if (!error.part || made || *error.part >= parts.size()) throw;
      refuse("{}: {}", parts[*error.part].place, error.what());
    }
  }

  std::vector<std::filesystem::path> inputs;  ///< the problem file and those that it names
  std::uint64_t checksum = 0;  ///< of all but the wavenumbers, the options and comments
};

/// The band between two wavenumbers in either order. All else is kept.
Band band_between(Band band, double first, double second);

/// Where the point sources and dipoles lie that a field is or holds.
std::vector<Point> source_positions(const Incident& incident);

/// From "Ez" or "Hz".
Polarization parse_polarization(std::string_view text);

/// Throws `InvalidInput` with the file, line and key.
Problem read_problem(const std::filesystem::path& path);

/// The same for a file's undecoded content.
Problem parse_problem(std::string_view bytes, const std::filesystem::path& path);

}  // namespace lipscat::tools
