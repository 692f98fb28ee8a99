// Takes C's arguments to C++ and results back, and exceptions to statuses.
#pragma once

#include <lipscat/lipscat.h>

#include <algorithm>
#include <cstring>
#include <lipscat/lipscat.hpp>

#include "medium/curve_fit.hpp"
#include "numerics/text.hpp"

// NOLINTBEGIN(readability-identifier-naming): these are C's names
struct lipscat_medium : lipscat::Medium {};
struct lipscat_solver : lipscat::Solver {
  std::size_t shape_variables;
};
struct lipscat_fields : lipscat::Fields {};
// NOLINTEND(readability-identifier-naming)

namespace lipscat::detail::c {

/// Of fixed size, so that reporting a failed allocation cannot fail.
inline thread_local std::array<char, 1024> last_error = {};

struct CallbackFailed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Runs `work`, and turns whatever it throws into a status.
template <typename Work>
lipscat_status guarded(const Work& work) noexcept {
  const auto fail = [](lipscat_status status, const char* message) {
    std::strncpy(last_error.data(), message, last_error.size() - 1);
    return status;
  };
  try {
    work();
    return LIPSCAT_OK;
  } catch (const InvalidInput& error) {
    return fail(LIPSCAT_INVALID_INPUT, error.what());
  } catch (const MemoryLimit& error) {
    return fail(LIPSCAT_MEMORY_LIMIT, error.what());
  } catch (const std::bad_alloc&) {
    return fail(LIPSCAT_MEMORY_LIMIT, "out of memory");
  } catch (const Cancelled& error) {
    return fail(LIPSCAT_CANCELLED, error.what());
  } catch (const CallbackFailed& error) {
    return fail(LIPSCAT_CALLBACK_FAILED, error.what());
  } catch (const std::exception& error) {
    return fail(LIPSCAT_FAILED, error.what());
  } catch (...) {
    return fail(LIPSCAT_FAILED, "an unknown exception");
  }
}

template <typename Value>
Value& given(Value* pointer, const char* name) {
  require(pointer != nullptr, name, " is null");
  return *pointer;
}

/// Gives the caller a new handle around what `make` returns.
template <typename Handle, typename Make>
lipscat_status create(Handle** handle, const Make& make) {
  return guarded([&] {
    Handle*& result = given(handle, "the place for the new handle");
    result = new Handle(make());
  });
}

/// Copies `count` values from memory that has their layout.
template <typename Value>
std::vector<Value> read(const void* data, std::size_t count, const char* name) {
  require(data != nullptr || count == 0, name, " is null");
  std::vector<Value> values(count);
  if (count > 0) std::memcpy(static_cast<void*>(values.data()), data, count * sizeof(Value));
  return values;
}

template <typename Value>
void write(const std::vector<Value>& values, void* out) {
  require(out != nullptr || values.empty(), "the result is null");
  if (!values.empty()) std::memcpy(out, values.data(), values.size() * sizeof(Value));
}

/// Writes each value, or `none` in its place.
template <typename Value>
void write(const std::vector<std::optional<Value>>& values, const Value& none, void* out) {
  std::vector<Value> all;
  all.reserve(values.size());
  for (const std::optional<Value>& each : values) all.push_back(each.value_or(none));
  write(all, out);
}

inline BatchFunction to_function(lipscat_function function, void* context) {
  if (function == nullptr) return {};
  return [function, context](std::span<const Point> points, std::span<Complex> values) {
    const int code =
        function(context, points.size(), reinterpret_cast<const double*>(points.data()),
                 reinterpret_cast<double*>(values.data()));
    if (code != 0) throw CallbackFailed(detail::text("a callback returned ", code));
  };
}

inline Region to_region(int shape, std::size_t count, const double* parameters) {
  constexpr std::array<std::size_t, 3> needed = {4, 3, 5};
  require(shape >= LIPSCAT_RECTANGLE && shape <= LIPSCAT_ROUNDED, "shape is ", shape,
          "; it must be from 0 to 6");
  if (shape >= LIPSCAT_POLYGON) {
    const std::size_t first = shape == LIPSCAT_ROUNDED ? 1 : 0;
    require(count % 2 == first, "count is ", count, "; this shape needs ",
            first == 1 ? "a radius and " : "", "two parameters for each vertex or point");
    const std::vector<double> all = read<double>(parameters, count, "parameters");
    const std::vector<Point> points = read<Point>(all.data() + first, count / 2, "parameters");
    if (shape == LIPSCAT_CURVE) return Curve(trigonometric_curve(points));
    if (shape == LIPSCAT_SPLINE) return Curve::spline(points);
    if (shape == LIPSCAT_ROUNDED) return Curve::rounded(Polygon{points}, all[0]);
    return Polygon{points};
  }
  require(count == needed[shape], "count is ", count, "; this shape needs ", needed[shape],
          " parameters");
  const std::vector<double> p = read<double>(parameters, count, "parameters");
  if (shape == LIPSCAT_RECTANGLE) return Rectangle{{p[0], p[1]}, {p[2], p[3]}};
  if (shape == LIPSCAT_DISC) return Disc{{p[0], p[1]}, p[2]};
  return Ellipse{{p[0], p[1]}, p[2], p[3], p[4]};
}

inline decltype(PhasedArray::Element::field) to_element(const lipscat_incident& f) {
  const Point position = {f.position[0], f.position[1]};
  if (f.kind == LIPSCAT_PLANE_WAVE) return PlaneWave{f.angle_radians};
  if (f.kind == LIPSCAT_POINT_SOURCE) return PointSource{position};
  require(f.kind == LIPSCAT_BEAM, "kind is ", f.kind,
          "; it must be from 0 to 6, and in an array 0, 1 or 3");
  return Beam{read<double>(f.context, 1, "the beam's context")[0], position, f.angle_radians};
}

inline std::vector<Incident> to_incident(std::size_t count, const lipscat_incident* list) {
  std::vector<Incident> fields;
  for (const lipscat_incident& f : read<lipscat_incident>(list, count, "incident")) {
    if (f.kind == LIPSCAT_CUSTOM_FIELD) {
      fields.emplace_back(CustomField{
          to_function(f.value, f.context),
          {to_function(f.gradient[0], f.context), to_function(f.gradient[1], f.context)}});
    } else if (f.kind == LIPSCAT_DIPOLE) {
      fields.emplace_back(Dipole{{f.position[0], f.position[1]}, f.angle_radians});
    } else if (f.kind == LIPSCAT_GUIDED_MODE) {
      const lipscat_mode& mode =
          given(static_cast<const lipscat_mode*>(f.context), "the mode's context");
      fields.emplace_back(GuidedMode{static_cast<Side>(mode.side), mode.number});
    } else if (f.kind == LIPSCAT_PHASED_ARRAY) {
      const lipscat_array& c =
          given(static_cast<const lipscat_array*>(f.context), "the array's context");
      const std::vector<Complex> weights = read<Complex>(c.weights, c.count, "weights");
      PhasedArray array;
      for (const lipscat_incident& element :
           read<lipscat_incident>(c.elements, c.count, "elements")) {
        array.elements.push_back({weights[array.elements.size()], to_element(element)});
      }
      fields.emplace_back(std::move(array));
    } else {
      std::visit([&](const auto& field) { fields.emplace_back(field); }, to_element(f));
    }
  }
  return fields;
}

inline Polarization to_polarization(int polarization) {
  require(polarization == LIPSCAT_EZ || polarization == LIPSCAT_HZ, "polarization is ",
          polarization, "; it must be 0 or 1");
  return Polarization(polarization);
}

inline Material to_light(const double* permittivity, int polarization, const double* permeability) {
  return Material::light(read<Complex>(permittivity, 1, "permittivity")[0],
                         to_polarization(polarization),
                         read<Complex>(permeability, 1, "permeability")[0]);
}

inline Wall to_wall(int wall, const double* impedance, int polarization) {
  if (wall == LIPSCAT_SOFT) return Wall::soft();
  if (wall == LIPSCAT_HARD) return Wall::hard();
  if (wall == LIPSCAT_CONDUCTOR) return Wall::conductor(to_polarization(polarization));
  require(wall == LIPSCAT_IMPEDANCE, "wall is ", wall, "; it must be from 0 to 3");
  return Wall::impedance(read<Complex>(impedance, 1, "impedance")[0],
                         to_polarization(polarization));
}

inline Material to_sound(const double* index, const double* density) {
  return Material::sound(read<Complex>(index, 1, "index")[0],
                         read<Complex>(density, 1, "density")[0]);
}

/// The bytes of a growing struct that both the caller and this library know.
template <typename Struct>
std::size_t shared_size(const Struct& caller, const char* name) {
  require(caller.size >= 2 * sizeof(std::size_t), name, ".size is ", caller.size,
          "; it must be the struct's sizeof");
  return std::min(caller.size, sizeof(Struct));
}

inline Options to_options(const lipscat_options* caller) {
  lipscat_options c{};
  if (caller != nullptr) {
    const std::size_t known = shared_size(*caller, "options");
    std::memcpy(&c, caller, known);
    const auto* bytes = reinterpret_cast<const char*>(caller);
    require(std::all_of(bytes + known, bytes + caller->size, [](char byte) { return byte == 0; }),
            "options has a member set that lipscat ", LIPSCAT_VERSION, " does not know");
  }
  Options options;
  if (c.tolerance != 0) options.tolerance = c.tolerance;
  std::istringstream settings(c.settings == nullptr ? "" : c.settings);
  for (std::string setting; settings >> setting;) {
    const std::size_t equals = setting.find('=');
    require(equals != std::string::npos, "settings has \"", setting, "\"; each must be name=value");
    options.set(setting.substr(0, equals), setting.substr(equals + 1));
  }
  options.expected = to_incident(c.expected_count, c.expected);
  options.points = read<Point>(c.points, c.point_count, "points");
  if (c.progress != nullptr) {
    options.progress = [c](const Progress& p) {
      return c.progress(c.progress_context, std::string(p.phase).c_str(), p.fraction) == 0;
    };
  }
  return options;
}

inline Coefficient to_coefficient(const lipscat_coefficient* pointer, const char* name) {
  const lipscat_coefficient& c = given(pointer, name);
  if (c.function != nullptr) return to_function(c.function, c.context);
  if (c.samples == nullptr) return Complex(c.value[0], c.value[1]);
  return Samples{c.rows, c.columns, read<Complex>(c.samples, c.rows * c.columns, name),
                 c.cubic != 0 ? Interpolation::cubic : Interpolation::pixels};
}

inline void write_summary(const Summary& s, lipscat_summary* out) {
  const std::size_t size = shared_size(given(out, "summary"), "summary");
  const lipscat_summary whole = {out->size,
                                 s.leaves,
                                 s.nodes,
                                 s.memory_bytes,
                                 s.error_estimate,
                                 s.tolerance_met ? 1 : 0,
                                 s.order,
                                 s.unknowns,
                                 static_cast<int>(s.node_family),
                                 static_cast<int>(s.solver),
                                 static_cast<int>(s.engine),
                                 static_cast<int>(s.limit),
                                 s.mesh_seconds,
                                 s.factor_seconds,
                                 s.estimate_seconds,
                                 s.factorizations};
  std::memcpy(out, &whole, size);
}

/// Writes as much of a list as there is room for, and its whole length.
template <typename Value>
void write_list(std::vector<Value> values, std::size_t capacity, void* out, std::size_t* count) {
  std::size_t& whole = given(count, "count");
  const std::size_t size = values.size();
  values.resize(std::min(size, capacity));
  write(values, out);
  whole = size;
}

inline std::vector<Point> flattened(const std::vector<Polyline>& cells) {
  std::vector<Point> points;
  for (const Polyline& cell : cells) {
    points.insert(points.end(), cell.begin(), cell.end());
    points.push_back({NAN, NAN});
  }
  return points;
}

}  // namespace lipscat::detail::c
