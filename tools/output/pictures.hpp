// The pictures that `--plot` draws.
#pragma once

#include <lipscat/solver.hpp>

#include "input/problem.hpp"
#include "output/canvas.hpp"

namespace lipscat::tools {

inline constexpr std::array<std::string_view, 15> picture_kinds = {"real",
                                                                   "magnitude",
                                                                   "intensity",
                                                                   "flow",
                                                                   "vector",
                                                                   "phase",
                                                                   "scattered-real",
                                                                   "scattered-magnitude",
                                                                   "scattered-phase",
                                                                   "far-field",
                                                                   "polar",
                                                                   "contrast",
                                                                   "contrast-imaginary",
                                                                   "mesh",
                                                                   "orders"};

/// Those of a search for resonances.
inline constexpr std::array<std::string_view, 5> resonance_picture_kinds = {
    "poles", "real", "magnitude", "intensity", "phase"};

/// The eye tells about a hundred shades apart.
inline constexpr double picture_tolerance = 1e-2;

/// Whether the picture shows a solution, and not just the medium or the mesh.
bool needs_solution(std::string_view kind);

inline bool shows_far_field(std::string_view kind) {
  return kind == "far-field" || kind == "polar";
}

/// A grid over the medium and its surroundings, with `count` points along the longer side.
Grid grid_around(const Medium& medium, double wavenumber, std::size_t count);

class Painter {
 public:
  /// Shows the area of the outputs' grid if there is one, and otherwise the medium's. The outputs
  /// must outlive the painter.
  Painter(const Medium& medium, double wavenumber, Engine engine, std::vector<Polyline> mesh,
          const Outputs& outputs);

  /// Needed before drawing a kind that `needs_solution`. `field` holds that one solution.
  void set_field(const Incident& incident, const Fields& field, Wave wave);

  /// Any kind but the orders, which `draw_orders` draws.
  void draw(std::string_view kind, const Page& page);

  /// The points of a picture, and one of any complex field `u` that is given at those.
  std::vector<Point> points() const { return grid_.points(); }
  void draw_values(std::string_view kind, std::span<const Complex> field, const std::string& u,
                   std::string heading, const Page& page,
                   std::span<const Polyline> arrows = {}) const;

 private:
  std::string title(std::string_view what, const Units& units) const;
  Axes axes(std::string heading, const Units& units) const;
  void draw_map(std::vector<double> values, ColourScale scale, std::string heading,
                const Page& page, std::span<const Polyline> arrows = {}) const;
  void draw_field(std::string_view kind, const Page& page);
  void draw_vector(const Page& page) const;
  void draw_pattern(bool is_polar, const Page& page) const;
  void draw_contrast(bool imaginary, const Page& page) const;
  void draw_mesh(const Page& page) const;

  const Medium& medium_;
  double wavenumber_;
  Engine engine_;
  std::vector<Polyline> mesh_;
  std::span<const Point> receivers_;
  Grid grid_;
  Incident incident_;
  Wave wave_ = Wave::ez;
  std::optional<Fields> field_;
  std::vector<Complex> scattered_;  ///< on the grid, once a picture has needed it
};

}  // namespace lipscat::tools
