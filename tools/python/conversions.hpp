// Between Python's arrays and callables and the library's values and functions.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/complex.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <chrono>
#include <cstring>
#include <lipscat/lipscat.hpp>

#include "threads.hpp"

namespace lipscat::python {

namespace nb = nanobind;
using namespace nanobind::literals;

using Pair = std::array<double, 2>;
template <typename Scalar>
using In = nb::ndarray<const Scalar, nb::c_contig, nb::device::cpu>;
template <typename Scalar>
using Out = nb::ndarray<nb::numpy, Scalar, nb::ndim<1>>;

inline Point point(Pair p) { return {p[0], p[1]}; }

/// The array's memory as values that are made of its scalars.
template <typename Value, typename Scalar>
std::span<const Value> view(const In<Scalar>& array) {
  return {reinterpret_cast<const Value*>(array.data()),
          array.size() * sizeof(Scalar) / sizeof(Value)};
}

template <typename Value, typename Scalar>
std::vector<Value> copy_of(const In<Scalar>& array) {
  return {view<Value>(array).begin(), view<Value>(array).end()};
}

/// Hands the values to NumPy as a flat array of the scalars that they are made of.
template <typename Scalar, typename Value>
Out<Scalar> give(std::vector<Value> values) {
  auto owned = std::make_unique<std::vector<Value>>(std::move(values));
  const nb::capsule owner(owned.get(),
                          [](void* p) noexcept { delete static_cast<std::vector<Value>*>(p); });
  std::vector<Value>& kept = *owned.release();
  return {reinterpret_cast<Scalar*>(kept.data()),
          {kept.size() * sizeof(Value) / sizeof(Scalar)},
          owner};
}

/// Calls a function of a medium without the lock. The medium is copied, since another thread may
/// add to it meanwhile.
template <typename Function, typename... Arguments>
auto on_copy(const Medium& medium, Function function, const Arguments&... arguments) {
  return without_gil([&, own = medium] { return std::invoke(function, own, arguments...); });
}

/// A reference that any thread may copy or drop.
inline std::shared_ptr<nb::object> share(nb::object object) {
  return {new nb::object(std::move(object)), [](nb::object* held) {
            const nb::gil_scoped_acquire acquired;
            delete held;
          }};
}

/// From a callable that takes flat coordinates and returns a complex value for each point.
inline BatchFunction to_function(const nb::object& callable) {
  if (callable.is_none()) return {};
  return [held = share(callable)](std::span<const Point> points, std::span<Complex> values) {
    const nb::gil_scoped_acquire acquired;
    leave_if_exiting();
    const auto result =
        nb::cast<In<Complex>>((*held)(give<double>(std::vector(points.begin(), points.end()))));
    if (result.size() != values.size()) {
      throw InvalidInput("a function returned the wrong number of values");
    }
    std::copy_n(result.data(), values.size(), values.begin());
  };
}

/// Looks for Ctrl-C, and tells the user's callback, a few times a second.
inline std::function<bool(const Progress&)> to_progress(const nb::object& callable) {
  using Clock = std::chrono::steady_clock;
  return [held = share(callable),
          last = std::make_shared<std::atomic<Clock::time_point>>()](const Progress& progress) {
    if (Clock::now() - last->load() < std::chrono::milliseconds(50)) return true;
    *last = Clock::now();
    const nb::gil_scoped_acquire acquired;
    leave_if_exiting();
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return held->is_none() || !(*held)(progress.phase, progress.fraction).is(nb::bool_(false));
  };
}

/// Binds an enumeration as its name.
template <typename Class, typename Enum>
auto by_name(Enum Class::*member) {
  return [member](const Class& self) { return name(self.*member); };
}

inline std::vector<Out<double>> give_cells(const std::vector<Polyline>& cells) {
  std::vector<Out<double>> arrays;
  arrays.reserve(cells.size());
  for (const Polyline& cell : cells) arrays.push_back(give<double>(cell));
  return arrays;
}

inline DispersiveMedium to_dispersive(const nb::object& callable) {
  return [held = share(callable)](Complex wavenumber) {
    const nb::gil_scoped_acquire acquired;
    leave_if_exiting();
    return nb::cast<Medium>((*held)(wavenumber));
  };
}

void bind_media(nb::module_& m);
void bind_reports(nb::module_& m);
void bind_solvers(nb::module_& m);
void bind_resonances(nb::module_& m);

/// Problem files, results, sweeps and the program, in a build that has their libraries.
void bind_files(nb::module_& m);

}  // namespace lipscat::python
