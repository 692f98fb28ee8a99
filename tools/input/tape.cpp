#include "input/tape.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>

#include "numerics/elementary.hpp"
#include "numerics/simd.hpp"

namespace lipscat::tools {
namespace {

using Kind = Tape::Kind;
constexpr std::size_t run_length = 64;
struct alignas(64) Values : std::array<double, run_length> {};

/// Results below about 1e-200 become zero, since products with them would be slow denormals.
inline void exponentials(const Values& x, Values& out) {
  constexpr double lowest = -460;
  constexpr double highest = 708;
  std::int64_t below = 0;
  std::int64_t beyond = 0;
#pragma omp simd reduction(+ : below, beyond)
  for (std::size_t i = 0; i < run_length; ++i) {
    below += x[i] < lowest ? 1 : 0;
    beyond += x[i] <= highest ? 0 : 1;
  }
  if (below == run_length) return out.fill(0);
#pragma omp simd
  for (std::size_t i = 0; i < run_length; ++i) {
    const double value = detail::exponential(x[i]);
    out[i] = x[i] < lowest ? 0 : value;
  }
  for (std::size_t i = 0; beyond > 0 && i < run_length; ++i) {
    out[i] = x[i] <= highest ? out[i] : std::exp(x[i]);
  }
}

LIPSCAT_VECTORISED void run_steps(std::span<const Tape::Step> steps, std::span<const Point> points,
                                  Values* values) {
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const Tape::Step& step = steps[k];
    const Values& a = values[step.inputs[0]];
    const Values& b = values[step.inputs[1]];
    const Values& c = values[step.inputs[2]];
    const auto each = [out = values[k].data()](auto compute) {
#pragma omp simd
      for (std::size_t i = 0; i < run_length; ++i) out[i] = compute(i);
    };
    // Lanes beyond the last point repeat it.
    const auto each_point = [&](auto compute) {
      for (std::size_t i = 0; i < points.size(); ++i) values[k][i] = compute(i);
      std::fill(values[k].begin() + std::ssize(points), values[k].end(),
                values[k][points.size() - 1]);
    };
    const auto truth = [&](std::size_t i, bool holds) {
      return std::isunordered(a[i], b[i]) ? NAN : holds ? 1.0 : 0.0;
    };
    switch (step.kind) {
      case Kind::x:
        each_point([&](std::size_t i) { return points[i].x; });
        break;
      case Kind::y:
        each_point([&](std::size_t i) { return points[i].y; });
        break;
      case Kind::less:
        each([&](std::size_t i) { return truth(i, a[i] < b[i]); });
        break;
      case Kind::less_or_equal:
        each([&](std::size_t i) { return truth(i, a[i] <= b[i]); });
        break;
      case Kind::add:
        each([&](std::size_t i) { return a[i] + b[i]; });
        break;
      case Kind::subtract:
        each([&](std::size_t i) { return a[i] - b[i]; });
        break;
      case Kind::multiply:
        each([&](std::size_t i) { return a[i] * b[i]; });
        break;
      case Kind::divide:
        each([&](std::size_t i) { return a[i] / b[i]; });
        break;
      case Kind::sqrt:
        each([&](std::size_t i) { return std::sqrt(a[i]); });
        break;
      case Kind::select:
        each([&](std::size_t i) { return (a[i] != 0 ? b[i] : c[i]) + 0 * a[i]; });
        break;
      case Kind::exp:
        exponentials(a, values[k]);
        break;
      case Kind::unary:
        each_point([&](std::size_t i) { return step.unary(a[i]); });
        break;
      case Kind::binary:
        each_point([&](std::size_t i) { return step.binary(a[i], b[i]); });
        break;
      case Kind::constant:
      case Kind::alternatives:
        break;
    }
  }
}

/// A step's ball, and that of its square. The square of r is smooth at the origin, and r is not.
struct Bounds {
  Ball value;
  Ball square;
  double least = 0;  ///< of |value|. The ball of cosh holds 0 long before the function comes near.
};

Ball times(Ball a, Ball b) { return {a.center * b.center, spread::product(a, b)}; }
Ball over(Ball a, Ball b, double least) {
  return {a.center / b.center, spread::quotient(a, b, least)};
}
Bounds with_square(Ball value) { return {value, times(value, value)}; }

Bounds bound_step(const Tape::Step& step, std::span<const Bounds> earlier, Ball x, Ball y) {
  const Bounds& first = earlier[step.inputs[0]];
  const Bounds& second = earlier[step.inputs[1]];
  const Ball a = first.value;
  const Ball b = second.value;
  const auto truth = [&](bool holds) {
    return with_square({holds ? 1.0 : 0.0, spread::comparison(a, b)});
  };
  switch (step.kind) {
    case Kind::x:
      return with_square(x);
    case Kind::y:
      return with_square(y);
    case Kind::less:
      return truth(a.center < b.center);
    case Kind::less_or_equal:
      return truth(a.center <= b.center);
    case Kind::add:
      return with_square({a.center + b.center, a.radius + b.radius});
    case Kind::subtract:
      return with_square({a.center - b.center, a.radius + b.radius});
    case Kind::multiply:
      if (step.inputs[0] == step.inputs[1]) return with_square(first.square);
      return {times(a, b), times(first.square, second.square)};
    case Kind::divide:
      return {over(a, b, second.least),
              over(first.square, second.square, second.least * second.least)};
    case Kind::sqrt:
      return {{std::sqrt(a.center), spread::sqrt(a)}, a};
    case Kind::select: {
      const Bounds& chosen = earlier[step.inputs[a.center != 0 ? 1 : 2]];
      return spread::sign(a) == 0 ? chosen : with_square({chosen.value.center, HUGE_VAL});
    }
    case Kind::exp:
      return with_square({std::exp(a.center), spread::exp(a)});
    case Kind::unary:
      return with_square({step.unary(a.center), a.radius == 0 ? 0 : step.spread(a, {})});
    case Kind::binary:
      return with_square(
          {step.binary(a.center, b.center), a.radius + b.radius == 0 ? 0 : step.spread(a, b)});
    case Kind::constant:
    case Kind::alternatives:
      break;
  }
  return with_square({step.value, 0});
}

/// A lower bound on the size of a step, from its inputs. It may be negative or NaN.
double least_of_step(const Tape::Step& step, std::span<const Bounds> earlier) {
  const Bounds& a = earlier[step.inputs[0]];
  const Bounds& b = earlier[step.inputs[1]];
  if (step.kind == Kind::add || step.kind == Kind::subtract) {
    return std::fmax(a.least - b.value.most(), b.least - a.value.most());
  }
  if (step.kind == Kind::multiply) return a.least * b.least;
  if (step.kind == Kind::exp) return std::exp(a.value.center - a.value.radius);
  return step.spread == spread::sinh ? std::sinh(a.value.least()) : 0;
}

}  // namespace

int Tape::add(const Step& step) {
  const auto bits = [](auto value) { return static_cast<std::uint64_t>(value); };
  const auto [entry, is_new] = known_.try_emplace(
      {bits(step.kind), bits(step.inputs[0]), bits(step.inputs[1]), bits(step.inputs[2]),
       std::bit_cast<std::uint64_t>(step.value), reinterpret_cast<std::uintptr_t>(step.unary),
       reinterpret_cast<std::uintptr_t>(step.binary)},
      steps_.size());
  if (is_new) steps_.push_back(step);
  return entry->second;
}

bool Tape::uses_position() const {
  return std::any_of(steps_.begin(), steps_.end(),
                     [](const Step& s) { return s.kind == Kind::x || s.kind == Kind::y; });
}

std::vector<int> Tape::terms(int result) const {
  std::vector<bool> is_reached(result + 1);
  is_reached[result] = true;
  std::vector<int> found;
  for (int k = result; k >= 0; --k) {
    if (!is_reached[k]) continue;
    const auto [a, b, c] = steps_[k].inputs;
    const Kind kind = steps_[k].kind;
    if (kind == Kind::add || kind == Kind::subtract || kind == Kind::multiply) {
      is_reached[a] = is_reached[b] = true;
    } else if (kind == Kind::select) {
      is_reached[a] = is_reached[b] = is_reached[c] = true;
    } else if (kind == Kind::divide && steps_[b].kind == Kind::constant) {
      is_reached[a] = true;
    } else if (k != result && kind != Kind::constant && kind != Kind::x && kind != Kind::y) {
      found.push_back(k);
    }
  }
  return found;
}

Tape Tape::leading_to(int result) const {
  std::vector<bool> is_needed(result + 1);
  is_needed[result] = true;
  for (int k = result; k >= 0; --k) {
    if (!is_needed[k]) continue;
    for (const int input : steps_[k].inputs) is_needed[input] = true;
  }
  Tape tape;
  std::vector<int> places(result + 1);
  for (int k = 0; k <= result; ++k) {
    if (!is_needed[k]) continue;
    Step step = steps_[k];
    for (int& input : step.inputs) input = places[input];
    places[k] = tape.add(step);
  }
  return tape;
}

bool Tape::run(int result, std::span<const Point> points, double* values,
               std::size_t stride) const {
  const auto registers =
      std::make_unique_for_overwrite<Values[]>(steps_.size());  // NOLINT(*-c-arrays)
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    if (steps_[k].kind == Kind::constant || steps_[k].kind == Kind::alternatives) {
      registers[k].fill(steps_[k].value);
    }
  }
  bool are_finite = true;
  for (std::size_t first = 0; first < points.size(); first += run_length) {
    const std::size_t count = std::min(run_length, points.size() - first);
    run_steps(steps_, points.subspan(first, count), registers.get());
    are_finite = are_finite && detail::all_finite({registers[result].data(), count});
    for (std::size_t i = 0; i < count; ++i) values[stride * (first + i)] = registers[result][i];
  }
  return are_finite;
}

std::vector<Ball> Tape::bound(int result, std::span<const Point> points, Point radii) const {
  std::vector<Bounds> bounds(steps_.size());
  std::vector<Ball> balls;
  balls.reserve(points.size());
  for (const Point point : points) {
    for (int k = 0; k <= result; ++k) {
      bounds[k] = bound_step(steps_[k], bounds, {point.x, radii.x}, {point.y, radii.y});
      bounds[k].least = std::fmax(bounds[k].value.least(), least_of_step(steps_[k], bounds));
    }
    balls.push_back(bounds[result].value);
  }
  return balls;
}

}  // namespace lipscat::tools
