// lipscat._core: the C++ classes on flat arrays. The Python package gives them shapes.
#include "conversions.hpp"

using namespace nanobind::literals;
using namespace lipscat;
using namespace lipscat::python;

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

void bind_media(nb::module_& m) {
  nb::class_<Rectangle>(m, "Rectangle")
      .def(
          "__init__",
          [](Rectangle* self, Pair lower, Pair upper) {
            new (self) Rectangle{point(lower), point(upper)};
          },
          "lower"_a, "upper"_a);
  nb::class_<Disc>(m, "Disc").def(
      "__init__",
      [](Disc* self, Pair center, double radius) {
        new (self) Disc{point(center), radius};
      },
      "center"_a, "radius"_a);
  nb::class_<Ellipse>(m, "Ellipse")
      .def(
          "__init__",
          [](Ellipse* self, Pair center, Pair radii, double angle) {
            new (self) Ellipse{point(center), radii[0], radii[1], angle};
          },
          "center"_a, "radii"_a, "angle_radians"_a);
  nb::class_<Polygon>(m, "Polygon")
      .def(
          "__init__",
          [](Polygon* self, const std::vector<Pair>& vertices) {
            new (self) Polygon;
            for (const Pair vertex : vertices) self->vertices.push_back(point(vertex));
          },
          "vertices"_a);
  nb::class_<Curve>(m, "Curve")
      .def("__init__",
           [](Curve* self, const nb::object& function) {
             new (self) Curve([&](double t) { return point(nb::cast<Pair>(function(t))); });
           })
      .def_static("spline", [](const Polygon& points) { return Curve::spline(points.vertices); })
      .def_static("rounded", nb::overload_cast<const Polygon&, double>(&Curve::rounded))
      .def_static("rounded", nb::overload_cast<const Rectangle&, double>(&Curve::rounded));
  nb::class_<Coefficient>(m, "Coefficient")
      .def_static("constant", [](Complex value) { return Coefficient(value); })
      .def_static("function", [](const nb::object& f) { return Coefficient(to_function(f)); })
      .def_static("samples", [](const In<Complex>& values, bool cubic) {
        if (values.ndim() != 2) throw InvalidInput("the contrast array must have 2 dimensions");
        return Coefficient(Samples{values.shape(0),
                                   values.shape(1),
                                   {values.data(), values.data() + values.size()},
                                   cubic ? Interpolation::cubic : Interpolation::pixels});
      });
  nb::class_<Material>(m, "Material")
      .def("__init__",
           [](Material* self, const Coefficient& contrast, const Coefficient& a) {
             new (self) Material{contrast, a};
           })
      .def_static("light",
                  [](Complex permittivity, bool hz, Complex permeability) {
                    return Material::light(permittivity, hz ? Polarization::hz : Polarization::ez,
                                           permeability);
                  })
      .def_static("sound", &Material::sound)
      .def("numbers", [](const Material& self) {
        return std::array{std::get<Complex>(self.contrast.form()),
                          std::get<Complex>(self.a.form())};
      });
  nb::class_<Wall>(m, "Wall")
      .def_static("soft", &Wall::soft)
      .def_static("hard", &Wall::hard)
      .def_static("impedance", [](Complex z, bool hz) {
        return Wall::impedance(z, hz ? Polarization::hz : Polarization::ez);
      });
  nb::class_<Medium>(m, "Medium")
      .def("add_wall", [](Medium& self, const Region& region,
                          const Wall& wall) { self.add_wall(region, wall); })
      .def(nb::init<>())
      .def(nb::init<const Medium&>())
      .def("add", [](Medium& self, const Region& region,
                     const Material& material) { self.add_material(region, material); })
      .def_static("in_background", &Medium::in_background)
      .def("set_period", [](Medium& self, double period) { self.set_period(period); })
      .def("period", [](const Medium& self) { return self.period().value_or(0); })
      .def("background_index", &Medium::background_index)
      .def("map_shape",
           [](const Medium& self) {
             std::array<std::size_t, 2> last = {};
             for (std::size_t k = 0; k < self.parts().size(); ++k) {
               for (const Coefficient* own : {&self.coefficients()[k], &self.parts()[k].contrast}) {
                 const auto* map = std::get_if<Samples>(&own->form());
                 if (map != nullptr && std::holds_alternative<Rectangle>(self.parts()[k].region)) {
                   last = {map->rows, map->columns};
                 }
               }
             }
             return last;
           })
      .def("add_contrast", [](Medium& self, const Region& region,
                              const Coefficient& contrast) { self.add(region, contrast); })
      .def("bounds", [](const Medium& self) { return give<double>(std::vector{self.bounds()}); })
      .def("parts_with_gain",
           [](const Medium& self) { return on_copy(self, &Medium::parts_with_gain); })
      .def("contrast", [](const Medium& self, const In<double>& points) {
        return give<Complex>(on_copy(self, &Medium::contrast, view<Point>(points)));
      });

  nb::class_<PlaneWave>(m, "PlaneWave").def(nb::init<double>(), "angle_radians"_a);
  nb::class_<PointSource>(m, "PointSource")
      .def(
          "__init__",
          [](PointSource* self, Pair position) { new (self) PointSource{point(position)}; },
          "position"_a);
  nb::class_<CustomField>(m, "CustomField")
      .def(
          "__init__",
          [](CustomField* self, const nb::object& value, const nb::object& dx,
             const nb::object& dy) {
            new (self) CustomField{to_function(value), {to_function(dx), to_function(dy)}};
          },
          "value"_a, "dx"_a.none(), "dy"_a.none());
  nb::class_<Beam>(m, "Beam").def(
      "__init__",
      [](Beam* self, double waist, Pair focus, double angle) {
        new (self) Beam{waist, point(focus), angle};
      },
      "waist"_a, "focus"_a, "angle_radians"_a);
  nb::class_<PhasedArray>(m, "PhasedArray")
      .def(nb::init<>())
      .def("add", [](PhasedArray& self, Complex weight,
                     const decltype(PhasedArray::Element::field)& field) {
        self.elements.push_back({weight, field});
      });
  nb::class_<GuidedMode>(m, "GuidedMode")
      .def("__init__", [](GuidedMode* self, int side, int number) {
        new (self) GuidedMode{static_cast<Side>(side), number};
      });
  m.def("incident_field", [](const Incident& incident, const Medium& medium, double wavenumber,
                             const In<double>& points) {
    return give<Complex>(on_copy(medium, [&](const Medium& own) {
      return incident_field(incident, own, wavenumber, view<Point>(points));
    }));
  });
}

/// Binds an enumeration as its name.
template <typename Class, typename Enum>
auto by_name(Enum Class::*member) {
  return [member](const Class& self) { return name(self.*member); };
}

std::vector<Out<double>> give_cells(const std::vector<Polyline>& cells) {
  std::vector<Out<double>> arrays;
  arrays.reserve(cells.size());
  for (const Polyline& cell : cells) arrays.push_back(give<double>(cell));
  return arrays;
}

/// Binds a function of a medium, a wavenumber and options.
template <typename Function>
auto on_problem(Function function) {
  return [function](const Medium& medium, double wavenumber, const Options& options) {
    return on_copy(medium, function, wavenumber, options);
  };
}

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
      .def_ro("memory_bytes", &Forecast::memory_bytes);
  nb::class_<TableInfo>(m, "TableInfo", "One compiled-in table.")
      .def_ro("order", &TableInfo::order)
      .def_prop_ro("node_family", by_name(&TableInfo::node_family))
      .def_ro("max_kappa_l", &TableInfo::max_kappa_l)
      .def_ro("bytes", &TableInfo::bytes)
      .def_ro("error_ulps", &TableInfo::error_ulps);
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
            options.points.assign(view<Point>(points).begin(), view<Point>(points).end());
            for (const auto& [option, value] : settings) options.set(option, value);
            new (self) Options(std::move(options));
          },
          "settings"_a, "expected"_a, "points"_a, "progress"_a.none())
      .def_ro("tolerance", &Options::tolerance);
  nb::class_<Fields>(m, "Fields")
      .def("summary", &Fields::summary)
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

DispersiveMedium to_dispersive(const nb::object& callable) {
  return [held = share(callable)](Complex wavenumber) {
    const nb::gil_scoped_acquire acquired;
    leave_if_exiting();
    return nb::cast<Medium>((*held)(wavenumber));
  };
}

void bind_resonances(nb::module_& m) {
  m.def("permittivity", [](double infinity, const In<double>& terms, Complex wavenumber) {
    const std::span<const Poles::Term> own = view<Poles::Term>(terms);
    return Poles{infinity, {own.begin(), own.end()}}.permittivity(wavenumber);
  });
  nb::class_<Band>(m, "Band")
      .def(nb::init<double, double, double, std::optional<double>>(), "start"_a, "end"_a,
           "least_quality"_a, "bloch"_a.none())
      .def_ro("start", &Band::from)
      .def_ro("end", &Band::to);
  nb::class_<Resonance>(m, "Resonance")
      .def_ro("wavenumber", &Resonance::wavenumber)
      .def_ro("quality", &Resonance::quality)
      .def_ro("multiplicity", &Resonance::multiplicity)
      .def_ro("error_estimate", &Resonance::error_estimate);
  nb::class_<ModeField>(m, "ModeField")
      .def("values", [](const ModeField& self) { return give<Complex>(self.values); })
      .def_ro("error_estimate", &ModeField::error_estimate);
  nb::class_<SearchForecast>(m, "SearchForecast")
      .def_prop_ro("engine", by_name(&SearchForecast::engine))
      .def_ro("modes", &SearchForecast::modes)
      .def_ro("seconds", &SearchForecast::seconds);
  nb::class_<Resonances>(m, "Resonances")
      .def("found", &Resonances::list)
      .def("doubts", &Resonances::doubts)
      .def("summary", &Resonances::summary)
      .def("field", [](const Resonances& self, std::size_t index, const In<double>& points,
                       double tolerance) {
        return without_gil([&] { return self.field(index, view<Point>(points), tolerance); });
      });
  m.def("resonances", [](const nb::object& medium, const Band& band, const Options& options) {
    return without_gil([&, own = to_dispersive(medium)] { return Resonances(own, band, options); });
  });
  m.def("forecast_search", [](const nb::object& medium, const Band& band, const Options& options) {
    return without_gil(
        [&, own = to_dispersive(medium)] { return forecast_search(own, band, options); });
  });
}

}  // namespace

NB_MODULE(_core, m) {  // NOLINT(performance-unnecessary-value-param)
  // Python need not collect every object before it exits.
  nb::set_leak_warnings(false);
  const nb::exception<MemoryLimit> memory_limit(m, "MemoryLimit", PyExc_MemoryError);
  const nb::exception<Cancelled> cancelled(m, "Cancelled", PyExc_RuntimeError);
  m.def("version", &version);
  bind_media(m);
  bind_reports(m);
  bind_solvers(m);
  bind_resonances(m);
  m.def("before_fork", &before_fork);
  m.def("after_fork", &after_fork);
  m.def("before_exit", &before_exit);
}
