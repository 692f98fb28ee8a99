#include <lipscat/lipscat.h>

#include <algorithm>
#include <cstring>
#include <lipscat/lipscat.hpp>

#include "numerics/text.hpp"

// NOLINTBEGIN(readability-identifier-naming): these are C's names
struct lipscat_medium : lipscat::Medium {};
struct lipscat_solver : lipscat::Solver {};
struct lipscat_fields : lipscat::Fields {};
struct lipscat_sensitivity : lipscat::Sensitivity {
  std::size_t nodes;
  std::size_t receiver_values;
};
// NOLINTEND(readability-identifier-naming)

namespace {

using namespace lipscat;
using detail::require;

/// Of fixed size, so that reporting a failed allocation cannot fail.
thread_local std::array<char, 1024> last_error = {};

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

/// Copies `count` values from memory that has their layout.
template <typename Value>
std::vector<Value> read(const void* data, std::size_t count, const char* name) {
  require(data != nullptr || count == 0, name, " is null");
  std::vector<Value> values(count);
  if (count > 0) std::memcpy(static_cast<void*>(values.data()), data, count * sizeof(Value));
  return values;
}

template <typename Value>
void write(const std::vector<Value>& values, double* out) {
  if (!values.empty()) {
    std::memcpy(&given(out, "the result"), values.data(), values.size() * sizeof(Value));
  }
}

BatchFunction to_function(lipscat_function function, void* context) {
  if (function == nullptr) return {};
  return [function, context](std::span<const Point> points, std::span<Complex> values) {
    const int code =
        function(context, points.size(), reinterpret_cast<const double*>(points.data()),
                 reinterpret_cast<double*>(values.data()));
    if (code != 0) throw CallbackFailed(detail::text("a callback returned ", code));
  };
}

Region to_region(int shape, std::size_t count, const double* parameters) {
  constexpr std::array<std::size_t, 3> needed = {4, 3, 5};
  require(shape >= LIPSCAT_RECTANGLE && shape <= LIPSCAT_POLYGON, "shape is ", shape,
          "; it must be from 0 to 3");
  if (shape == LIPSCAT_POLYGON) {
    require(count % 2 == 0, "count is ", count, "; a polygon needs two parameters for each vertex");
    return Polygon{read<Point>(parameters, count / 2, "parameters")};
  }
  require(count == needed[shape], "count is ", count, "; this shape needs ", needed[shape],
          " parameters");
  const std::vector<double> p = read<double>(parameters, count, "parameters");
  if (shape == LIPSCAT_RECTANGLE) return Rectangle{{p[0], p[1]}, {p[2], p[3]}};
  if (shape == LIPSCAT_DISC) return Disc{{p[0], p[1]}, p[2]};
  return Ellipse{{p[0], p[1]}, p[2], p[3], p[4]};
}

std::vector<Incident> to_incident(std::size_t count, const lipscat_incident* list) {
  std::vector<Incident> fields;
  for (const lipscat_incident& f : read<lipscat_incident>(list, count, "incident")) {
    require(f.kind >= LIPSCAT_PLANE_WAVE && f.kind <= LIPSCAT_CUSTOM_FIELD, "kind is ", f.kind,
            "; it must be from 0 to 2");
    if (f.kind == LIPSCAT_PLANE_WAVE) fields.emplace_back(PlaneWave{f.angle_radians});
    if (f.kind == LIPSCAT_POINT_SOURCE) {
      fields.emplace_back(PointSource{{f.position[0], f.position[1]}});
    }
    if (f.kind == LIPSCAT_CUSTOM_FIELD) {
      fields.emplace_back(CustomField{
          to_function(f.value, f.context),
          {to_function(f.gradient[0], f.context), to_function(f.gradient[1], f.context)}});
    }
  }
  return fields;
}

/// The bytes of a growing struct that both the caller and this library know.
template <typename Struct>
std::size_t shared_size(const Struct& caller, const char* name) {
  require(caller.size >= 2 * sizeof(std::size_t), name, ".size is ", caller.size,
          "; it must be the struct's sizeof");
  return std::min(caller.size, sizeof(Struct));
}

Options to_options(const lipscat_options* caller) {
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
  if (c.progress != nullptr) {
    options.progress = [c](const Progress& p) {
      return c.progress(c.progress_context, std::string(p.phase).c_str(), p.fraction) == 0;
    };
  }
  return options;
}

template <typename Place, typename Value>
lipscat_status evaluate(const lipscat_fields* fields,
                        std::vector<Value> (Fields::*quantity)(std::span<const Place>) const,
                        std::size_t count, const double* places, double* values) {
  return guarded([&] {
    write((given(fields, "fields").*quantity)(read<Place>(places, count, "the list of places")),
          values);
  });
}

/// Gives the caller a new handle around what `make` returns.
template <typename Handle, typename Make>
lipscat_status create(Handle** handle, const Make& make) {
  return guarded([&] {
    Handle*& result = given(handle, "the place for the new handle");
    result = new Handle(make());
  });
}

}  // namespace

const char* lipscat_last_error() { return last_error.data(); }

const char* lipscat_version() { return LIPSCAT_VERSION; }

lipscat_status lipscat_medium_create(lipscat_medium** medium) {
  return create(medium, [] { return lipscat_medium{}; });
}

void lipscat_medium_destroy(lipscat_medium* medium) { delete medium; }

lipscat_status lipscat_medium_add_constant(lipscat_medium* medium, int shape, size_t count,
                                           const double* parameters, double real,
                                           double imaginary) {
  return guarded([&] {
    given(medium, "medium").add(to_region(shape, count, parameters), Complex(real, imaginary));
  });
}

lipscat_status lipscat_medium_add_function(lipscat_medium* medium, int shape, size_t count,
                                           const double* parameters, lipscat_function contrast,
                                           void* context) {
  return guarded([&] {
    given(medium, "medium")
        .add(to_region(shape, count, parameters), to_function(contrast, context));
  });
}

lipscat_status lipscat_medium_add_samples(lipscat_medium* medium, int shape, size_t count,
                                          const double* parameters, size_t rows, size_t columns,
                                          const double* values, int cubic) {
  return guarded([&] {
    given(medium, "medium")
        .add(to_region(shape, count, parameters),
             Samples{rows, columns, read<Complex>(values, rows * columns, "values"),
                     cubic != 0 ? Interpolation::cubic : Interpolation::pixels});
  });
}

lipscat_status lipscat_solver_create(const lipscat_medium* medium, double wavenumber,
                                     const lipscat_options* options, lipscat_solver** solver) {
  return create(solver, [&] {
    return lipscat_solver{Solver(given(medium, "medium"), wavenumber, to_options(options))};
  });
}

void lipscat_solver_destroy(lipscat_solver* solver) { delete solver; }

lipscat_status lipscat_solver_summary(const lipscat_solver* solver, lipscat_summary* summary) {
  return guarded([&] {
    const Summary s = given(solver, "solver").summary();
    const std::size_t size = shared_size(given(summary, "summary"), "summary");
    const lipscat_summary whole = {summary->size,  s.leaves,         s.nodes,
                                   s.memory_bytes, s.error_estimate, s.tolerance_met ? 1 : 0,
                                   s.order};
    std::memcpy(summary, &whole, size);
  });
}

lipscat_status lipscat_solve(const lipscat_solver* solver, size_t count,
                             const lipscat_incident* incident, lipscat_fields** fields) {
  return create(fields, [&] {
    return lipscat_fields{given(solver, "solver").solve(to_incident(count, incident))};
  });
}

lipscat_status lipscat_solver_nodes(const lipscat_solver* solver, double* points, double* weights) {
  return guarded([&] {
    given(points, "points");
    write(given(solver, "solver").weights(), weights);
    write(solver->nodes(), points);
  });
}

lipscat_status lipscat_solver_block(const lipscat_solver* solver, size_t row_count,
                                    const size_t* rows, size_t column_count, const size_t* columns,
                                    double* entries) {
  return guarded([&] {
    write(given(solver, "solver")
              .block(read<size_t>(rows, row_count, "rows"),
                     read<size_t>(columns, column_count, "columns")),
          entries);
  });
}

lipscat_status lipscat_solve_density(const lipscat_solver* solver, size_t count, double* values) {
  return guarded([&] {
    const std::size_t nodes = given(solver, "solver").summary().nodes;
    write(solver->solve_density(read<Complex>(values, count * nodes, "values")), values);
  });
}

void lipscat_fields_destroy(lipscat_fields* fields) { delete fields; }

lipscat_status lipscat_fields_total(const lipscat_fields* fields, size_t count,
                                    const double* points, double* values) {
  return evaluate(fields, &Fields::total, count, points, values);
}

lipscat_status lipscat_fields_scattered(const lipscat_fields* fields, size_t count,
                                        const double* points, double* values) {
  return evaluate(fields, &Fields::scattered, count, points, values);
}

lipscat_status lipscat_fields_total_gradient(const lipscat_fields* fields, size_t count,
                                             const double* points, double* values) {
  return evaluate(fields, &Fields::total_gradient, count, points, values);
}

lipscat_status lipscat_fields_scattered_gradient(const lipscat_fields* fields, size_t count,
                                                 const double* points, double* values) {
  return evaluate(fields, &Fields::scattered_gradient, count, points, values);
}

lipscat_status lipscat_fields_far_field(const lipscat_fields* fields, size_t count,
                                        const double* angles_radians, double* values) {
  return evaluate(fields, &Fields::far_field, count, angles_radians, values);
}

lipscat_status lipscat_fields_density(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").density(), values); });
}

lipscat_status lipscat_fields_cross_sections(const lipscat_fields* fields, double* values) {
  return guarded([&] {
    std::vector<CrossSections> all;
    for (const auto& each : given(fields, "fields").cross_sections()) {
      all.push_back(each.value_or(CrossSections{NAN, NAN, NAN}));
    }
    write(all, values);
  });
}

lipscat_status lipscat_fields_error_estimates(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").error_estimates(), values); });
}

lipscat_status lipscat_sensitivity_create(const lipscat_solver* solver,
                                          const lipscat_fields* fields, size_t count,
                                          const double* receivers,
                                          lipscat_sensitivity** sensitivity) {
  return create(sensitivity, [&] {
    return lipscat_sensitivity{
        given(solver, "solver")
            .sensitivity(given(fields, "fields"), read<Point>(receivers, count, "receivers")),
        solver->summary().nodes, count * fields->size()};
  });
}

void lipscat_sensitivity_destroy(lipscat_sensitivity* sensitivity) { delete sensitivity; }

lipscat_status lipscat_sensitivity_apply(const lipscat_sensitivity* sensitivity,
                                         const double* at_nodes, double* at_receivers) {
  return guarded([&] {
    const lipscat_sensitivity& s = given(sensitivity, "sensitivity");
    write(s.apply(read<Complex>(at_nodes, s.nodes, "at_nodes")), at_receivers);
  });
}

lipscat_status lipscat_sensitivity_adjoint(const lipscat_sensitivity* sensitivity,
                                           const double* at_receivers, double* at_nodes) {
  return guarded([&] {
    const lipscat_sensitivity& s = given(sensitivity, "sensitivity");
    write(s.adjoint(read<Complex>(at_receivers, s.receiver_values, "at_receivers")), at_nodes);
  });
}
