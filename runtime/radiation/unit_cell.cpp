#include "radiation/unit_cell.hpp"

#include "medium/copies.hpp"
#include "medium/shapes.hpp"

namespace lipscat::detail {
namespace {

/// An interface within this many periods of the parts lies in the cell. One that is farther is met
/// by few orders, which cost less than its unknowns would. It is no round number, so that a face
/// does not run along a line of the user's.
constexpr double near_in_periods = 0.2437;

/// The range of heights of the bounded parts. Without any, the cell lies above the whole stack.
std::array<double, 2> heights_of_parts(const Exterior& exterior, double period) {
  if (!exterior.is_bare()) return {exterior.core().lower.y, exterior.core().upper.y};
  const double above = exterior.layers().stack().heights().back() + period;
  return {above, above};
}

CellFace face_of(const Exterior& exterior, double period, Side side) {
  // Of the way to the next interface, if that is near.
  constexpr double most_of_gap = 0.9;
  const Stack& stack = exterior.layers().stack();
  const double sign = sign_toward(side);
  const auto [lowest, highest] = heights_of_parts(exterior, period);
  // These are measured outward.
  const double parts = sign > 0 ? highest : -lowest;
  double edges = parts;
  double next = HUGE_VAL;
  for (int i = 0; i < stack.last() && !stack.is_uniform(); ++i) {
    const double height = sign * stack.heights()[i];
    if (height <= parts + near_in_periods * period) {
      edges = std::max(edges, height);
    } else {
      next = std::min(next, height);
    }
  }
  // Under a long period, a wide margin would cost more in the sum over the copies than it saves in
  // orders.
  const double margin = std::min({near_in_periods * period, most_of_gap * (next - edges),
                                  std::max(exterior.wavelength(), highest - lowest)});
  const double height = sign * (edges + margin);
  return {height, sign, stack.beyond(height, side), edges + margin - parts, margin};
}

/// A place in the widest gap between the parts' turning points, as they lie in one period.
double left_side_of(const Medium& medium, double period) {
  // A side that cuts no part saves the sum over the copies of that part's own waves. That is a
  // third of the time for rods that nearly touch, and pays until their gap is too narrow for plain
  // panels.
  constexpr double worth_of_cutting_none = 25;
  // Off the middle, where a user is likely to ask for the field.
  constexpr double share_of_gap = 0.4871;
  std::vector<Rectangle> limits;
  std::vector<double> places;
  for (const Medium::Part& part : medium.parts()) {
    if (is_endless(part.region)) continue;
    limits.push_back(bounds(part.region));
    for (const Point point : turning_points(part.region)) {
      places.push_back(point.x - period * std::floor((point.x - limits[0].lower.x) / period));
    }
  }
  if (places.empty()) return 0;
  std::sort(places.begin(), places.end());
  places.push_back(places[0] + period);
  double best = 0;
  double best_worth = 0;
  for (std::size_t k = 1; k < places.size(); ++k) {
    const double width = places[k] - places[k - 1];
    if (worth_of_cutting_none * width <= best_worth) continue;
    const double x = places[k - 1] + share_of_gap * width;
    const bool cuts_none = std::all_of(limits.begin(), limits.end(), [&](const Rectangle& own) {
      return shifts_meeting(medium, own, {{x, -HUGE_VAL}, {x, HUGE_VAL}}).empty();
    });
    const double worth = (cuts_none ? worth_of_cutting_none : 1) * width;
    if (worth > best_worth) std::tie(best, best_worth) = std::pair(x - period, worth);
  }
  return best;
}

}  // namespace

UnitCell::UnitCell(const Medium& medium, const Exterior& exterior)
    : period_(medium.period().value()),
      stack_(exterior.layers().stack()),
      faces_{face_of(exterior, period_, Side::bottom), face_of(exterior, period_, Side::top)} {
  const double left = left_side_of(medium, period_);
  box_ = {{left, faces_[0].height}, {left + period_, faces_[1].height}};
}

UnitCell UnitCell::with_stack(Stack stack) const {
  UnitCell cell = *this;
  for (CellFace& face : cell.faces_) {
    face.beyond = stack.beyond(face.height, face.sign > 0 ? Side::top : Side::bottom);
  }
  cell.stack_ = std::move(stack);
  return cell;
}

double UnitCell::steepest(double accuracy) const {
  const double way = std::min(faces_[0].from_parts, faces_[1].from_parts);
  // The stack's own figure leaves out a material whose index is tiny, which is slower still.
  return std::hypot(stack_.fastest(), std::log(accuracy) / way);
}

Point UnitCell::folded(Point point) const {
  return {point.x - period_ * std::floor((point.x - box_.lower.x) / period_), point.y};
}

}  // namespace lipscat::detail
