// The forms in which a problem file gives numbers and points. None gives more than `limit`.
#pragma once

#include "input/data_files.hpp"
#include "input/grid.hpp"

namespace lipscat::tools {

/// A number, a list, or { from, to, count }. With a `period`, { count } alone goes once around.
std::vector<double> parse_numbers(const Entry& entry, std::size_t limit, double period = 0);

/// { center, radius, count }.
std::vector<Point> parse_ring(const Entry& entry, std::size_t limit);
/// { from, to, count }.
std::vector<Point> parse_line(const Entry& entry, std::size_t limit);
/// Either of those, a list of points, or { file }.
std::vector<Point> parse_points(const Entry& entry, std::size_t limit, DataFiles& files);

/// { x, y, count }.
Grid parse_grid(const Entry& entry);

}  // namespace lipscat::tools
