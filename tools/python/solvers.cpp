// Solvers, their fields and their reports.
#include "conversions.hpp"
#include "input/machine.hpp"

namespace lipscat::python {
namespace {

/// Binds a member that takes a span and returns a vector.
template <typename InScalar, typename OutScalar, typename Class, typename Place, typename Value>
auto on_arrays(std::vector<Value> (Class::*member)(std::span<const Place>) const) {
  return [member](const Class& self, const In<InScalar>& places) {
    return give<OutScalar>(without_gil([&] { return (self.*member)(view<Place>(places)); }));
  };
}

template <typename OutScalar, typename Class, typename Value>
auto as_array(std::vector<Value> (Class::*member)() const) {
  return [member](const Class& self) {
    return give<OutScalar>(without_gil([&] { return (self.*member)(); }));
  };
}

/// The same for a list in which `none` stands for a missing value.
template <typename Value>
auto with_gaps(std::vector<std::optional<Value>> (Fields::*member)() const, Value none) {
  return [member, none](const Fields& self) {
    std::vector<Value> all;
    for (const auto& each : without_gil([&] { return (self.*member)(); })) {
      all.push_back(each.value_or(none));
    }
    return give<double>(std::move(all));
  };
}

/// Binds a function of a medium, a wavenumber and options.
template <typename Function>
auto on_problem(Function function) {
  return [function](const Medium& medium, double wavenumber, const Options& options) {
    return on_copy(medium, function, wavenumber, options);
  };
}

}  // namespace

void bind_reports(nb::module_& m) {
  nb::class_<Summary>(m, "Summary", "The size of a solver, and the error that it measured.")
      .def_ro("order", &Summary::order)
      .def_ro("leaves", &Summary::leaves)
      .def_ro("nodes", &Summary::nodes)
      .def_ro("memory_bytes", &Summary::memory_bytes)
      .def_ro("error_estimate", &Summary::error_estimate)
      .def_ro("tolerance_met", &Summary::tolerance_met)
      .def_ro("unknowns", &Summary::unknowns)
      .def_ro("factorizations", &Summary::factorizations)
      .def_ro("mesh_seconds", &Summary::mesh_seconds)
      .def_ro("factor_seconds", &Summary::factor_seconds)
      .def_ro("estimate_seconds", &Summary::estimate_seconds)
      .def_prop_ro("node_family", by_name(&Summary::node_family))
      .def_prop_ro("solver", by_name(&Summary::solver))
      .def_prop_ro("engine", by_name(&Summary::engine))
      .def_prop_ro("limit", by_name(&Summary::limit))
      .def("__repr__", [](const Summary& s) {
        return nb::str(
                   "Summary(engine={!r}, unknowns={}, order={}, leaves={}, nodes={}, "
                   "memory_bytes={}, error_estimate={:.1e}, "
                   "tolerance_met={})")
            .format(name(s.engine), s.unknowns, s.order, s.leaves, s.nodes, s.memory_bytes,
                    s.error_estimate, s.tolerance_met);
      });
  nb::class_<Forecast>(m, "Forecast", "What one engine expects of a problem.")
      .def_prop_ro("engine", by_name(&Forecast::engine))
      .def_ro("refusal", &Forecast::refusal)
      .def_ro("seconds", &Forecast::seconds)
      .def_ro("memory_bytes", &Forecast::memory_bytes)
      .def("__repr__", [](const Forecast& f) {
        return nb::str("Forecast(engine={!r}, refusal={!r}, seconds={:.2g}, memory_bytes={})")
            .format(name(f.engine), f.refusal, f.seconds, f.memory_bytes);
      });
  nb::class_<TableInfo>(m, "TableInfo", "One compiled-in table.")
      .def_ro("order", &TableInfo::order)
      .def_prop_ro("node_family", by_name(&TableInfo::node_family))
      .def_ro("max_kappa_l", &TableInfo::max_kappa_l)
      .def_ro("bytes", &TableInfo::bytes)
      .def_ro("error_ulps", &TableInfo::error_ulps)
      .def("__repr__", [](const TableInfo& t) {
        return nb::str(
                   "TableInfo(order={}, node_family={!r}, max_kappa_l={:g}, bytes={}, "
                   "error_ulps={:.2g})")
            .format(t.order, name(t.node_family), t.max_kappa_l, t.bytes, t.error_ulps);
      });
  nb::class_<Mode>(m, "Mode")
      .def_prop_ro("side", by_name(&Mode::side))
      .def_ro("number", &Mode::number)
      .def_ro("index", &Mode::index);
  nb::class_<GuidedWave>(m, "GuidedWave")
      .def_ro("mode", &GuidedWave::mode)
      .def_ro("amplitude", &GuidedWave::amplitude)
      .def_ro("power", &GuidedWave::power);
  nb::class_<DiffractedOrder>(m, "DiffractedOrder")
      .def_ro("is_reflected", &DiffractedOrder::is_reflected)
      .def_ro("order", &DiffractedOrder::order)
      .def_ro("angle_radians", &DiffractedOrder::angle_radians)
      .def_ro("amplitude", &DiffractedOrder::amplitude)
      .def_ro("efficiency", &DiffractedOrder::efficiency);
  m.def("modes", [](const Medium& medium, double wavenumber) {
    return on_copy(medium, &modes, wavenumber);
  });
  nb::class_<Plan>(m, "Plan")
      .def_prop_ro("summary", [](const Plan& self) { return self.summary; })
      .def("leaves", [](const Plan& self) { return give<double>(self.leaves); });
  m.def("compiled_tables", &compiled_tables,
        "The orders and node families that this build offers.");
}

void bind_solvers(nb::module_& m) {
  nb::class_<Options>(m, "Options")
      .def(
          "__init__",
          [](Options* self, const std::map<std::string, std::string>& settings,
             const std::vector<Incident>& expected, const In<double>& points,
             const nb::object& progress) {
            Options options{.expected = expected, .progress = to_progress(progress)};
            options.points = copy_of<Point>(points);
            for (const auto& [option, value] : settings) options.set(option, value);
            tools::share_machine(options, {});
            new (self) Options(std::move(options));
          },
          "settings"_a, "expected"_a, "points"_a, "progress"_a.none())
      .def_ro("tolerance", &Options::tolerance);
  nb::class_<Fields>(m, "Fields")
      .def("summary", &Fields::summary)
      .def("one",
           [](const Fields& self, std::size_t index) { return Fields(batch_of_one(self[index])); })
      .def("vector",
           [](const Fields& self, const In<double>& points, int wave) {
             return give<Complex>(without_gil(
                 [&] { return self.vector(view<Point>(points), static_cast<Wave>(wave)); }));
           })
      .def("backscatter", with_gaps(&Fields::backscatter, double{NAN}))
      .def("purcell", with_gaps(&Fields::purcell, {NAN, NAN}))
      .def("relaxed", &Fields::relaxed)
      .def("error_estimates_at",
           on_arrays<double, double, Fields, Point, double>(&Fields::error_estimates))
      .def("total", on_arrays<double, Complex>(&Fields::total))
      .def("scattered", on_arrays<double, Complex>(&Fields::scattered))
      .def("total_gradient", on_arrays<double, Complex>(&Fields::total_gradient))
      .def("scattered_gradient", on_arrays<double, Complex>(&Fields::scattered_gradient))
      .def("far_field", on_arrays<double, Complex>(&Fields::far_field))
      .def("density", as_array<Complex>(&Fields::density))
      .def("error_estimates",
           [](const Fields& self) { return give<double>(self.error_estimates()); })
      .def("error_estimates_anywhere",
           [](const Fields& self) { return give<double>(self.error_estimates_anywhere()); })
      .def("tolerance_met", &Fields::tolerance_met)
      .def("cross_sections", with_gaps(&Fields::cross_sections, {NAN, NAN, NAN}))
      .def("power_shares", with_gaps(&Fields::power_shares, {NAN, NAN, NAN}))
      .def("absorbed_power", with_gaps(&Fields::absorbed_power, double{NAN}))
      .def("scattering_matrix", as_array<Complex>(&Fields::scattering_matrix))
      .def("flux", on_arrays<double, double>(&Fields::flux))
      .def("orders", &Fields::orders)
      .def("guided", [](const Fields& self) { return without_gil([&] { return self.guided(); }); });
  nb::class_<Sensitivity>(m, "Sensitivity")
      .def("apply", on_arrays<Complex, Complex>(&Sensitivity::apply))
      .def("adjoint", on_arrays<Complex, Complex>(&Sensitivity::adjoint));
  nb::class_<Solver>(m, "Solver")
      .def("leaves", as_array<double>(&Solver::leaves))
      .def("mesh", [](const Solver& self) { return give_cells(self.mesh()); })
      .def("summary", [](const Solver& self) { return self.summary(); })
      .def("solve",
           [](const Solver& self, const std::vector<Incident>& incident) {
             return without_gil([&] { return self.solve(incident); });
           })
      .def("nodes", as_array<double>(&Solver::nodes))
      .def("weights", as_array<double>(&Solver::weights))
      .def("solve_density", on_arrays<Complex, Complex>(&Solver::solve_density))
      .def("shape_sensitivity",
           [](const Solver& self, const Fields& fields, const In<double>& receivers,
              const In<double>& angles) {
             return without_gil([&] {
               return self.shape_sensitivity(fields, view<Point>(receivers), view<double>(angles));
             });
           })
      .def("block",
           [](const Solver& self, const std::vector<std::size_t>& rows,
              const std::vector<std::size_t>& columns) {
             return give<Complex>(without_gil([&] { return self.block(rows, columns); }));
           })
      .def("sensitivity",
           [](const Solver& self, const Fields& fields, const In<double>& receivers) {
             return without_gil([&] { return self.sensitivity(fields, view<Point>(receivers)); });
           });
  // A copy is updated, since other threads may use the solver while the lock is released.
  nb::class_<MapSolver>(m, "MapSolver")
      .def("updated",
           [](MapSolver copy, const In<Complex>& contrast) {
             without_gil([&] { copy.update(view<Complex>(contrast)); });
             return copy;
           })
      .def("with_coefficients",
           [](MapSolver copy, const In<Complex>& a, const In<Complex>& b) {
             without_gil([&] { copy.update_coefficients(view<Complex>(a), view<Complex>(b)); });
             return copy;
           })
      .def("fields", &MapSolver::fields)
      .def("coefficient_sensitivity",
           [](const MapSolver& self, const In<double>& receivers) {
             return without_gil(
                 [&] { return self.coefficient_sensitivity(view<Point>(receivers)); });
           })
      .def("sensitivity", [](const MapSolver& self, const In<double>& receivers) {
        return without_gil([&] { return self.sensitivity(view<Point>(receivers)); });
      });
  m.def("map_solver",
        on_problem([](const Medium& medium, double wavenumber, const Options& options) {
          return MapSolver(medium, wavenumber, options.expected, options);
        }));
  m.def("solver", on_problem([](const auto&... problem) { return Solver(problem...); }));
  m.def("plan", on_problem(&plan));
  m.def("forecast", on_problem(&forecast));
  m.def("planned_mesh", [](const Medium& medium, double wavenumber, const Options& options) {
    return give_cells(on_problem(&planned_mesh)(medium, wavenumber, options));
  });
  m.def("solve", [](const Medium& medium, double wavenumber, const Options& options) {
    return on_copy(medium, [&](const Medium& own) {
      return solve(own, wavenumber, options.expected, options);
    });
  });
}

}  // namespace lipscat::python
