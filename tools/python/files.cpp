// The program's own readers, sweeps and writers.
#include <nanobind/stl/filesystem.h>

#include "cli/commands.hpp"
#include "cli/sweep_interpolation.hpp"
#include "conversions.hpp"
#include "input/limits.hpp"
#include "input/map_reader.hpp"
#include "input/material_table.hpp"
#include "input/part_reader.hpp"
#include "numerics/budget.hpp"
#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/resonances.hpp"
#include "output/spectrum.hpp"

namespace lipscat::python {
namespace {

using namespace tools;

/// Appends what a Python value would be in a problem file.
void append_as_toml(toml::array& list, const nb::handle& value) {
  if (nb::isinstance<nb::bool_>(value)) return list.push_back(nb::cast<bool>(value));
  if (nb::isinstance<nb::str>(value)) return list.push_back(nb::cast<std::string>(value));
  if (double number = 0; nb::try_cast(value, number)) return list.push_back(number);
  toml::array items;
  if (nb::isinstance<nb::list>(value)) {
    for (const nb::handle item : value) append_as_toml(items, item);
    return list.push_back(std::move(items));
  }
  toml::table table;
  for (const auto& [key, item] : nb::cast<nb::dict>(value)) {
    append_as_toml(items, item);
    table.insert(nb::cast<std::string>(key), std::move(items.back()));
  }
  list.push_back(std::move(table));
}

/// Returns what `parse` makes of a value, and the warnings about the files that it names.
template <typename Parse>
auto parse_value(const std::string& key, const nb::handle& value, const Parse& parse) {
  toml::array holder;
  append_as_toml(holder, value);
  DataFiles files("");
  auto parsed = parse(Entry(holder[0], key), files);
  return std::pair(std::move(parsed), files.warnings());
}

void bind_readers(nb::module_& m) {
  nb::class_<MaterialTable>(m, "MaterialTable").def("at", &MaterialTable::at);
  m.def("read_table", [](const nb::dict& keys, bool holds_index) {
    return parse_value("MaterialTable", keys, [&](const Entry& entry, DataFiles& files) {
      return MaterialTable(entry, holds_index ? Quantity::index : Quantity::permittivity, files);
    });
  });
  m.def("read_map", [](const nb::dict& keys) {
    auto [map, warnings] = parse_value("read_map", keys, parse_map);
    return std::pair(std::pair(give<Complex>(std::move(map.values)), map.rows), warnings);
  });
  m.def("formula", [](const nb::list& texts, double wavenumber) {
    return parse_value("Formula", texts,
                       [&](const Entry& entry, DataFiles& files) {
                         return parse_material(entry, Quantity::as_given, files)(wavenumber);
                       })
        .first;
  });
  m.def("evaluate", [](const Coefficient& formula, const In<double>& flat) {
    const std::span<const Point> points = view<Point>(flat);
    const auto* constant = std::get_if<Complex>(&formula.form());
    std::vector<Complex> values(points.size(), constant != nullptr ? *constant : 0);
    if (constant == nullptr) std::get<BatchFunction>(formula.form())(points, values);
    return give<Complex>(std::move(values));
  });
}

/// Results of any kind, as Python's `Results` holds them.
struct Stored {
  std::string conventions;
  std::string miss;  ///< empty if the tolerance is met
  std::function<std::vector<Array>()> arrays;
  std::function<void(const fs::path&)> write;
};

Stored stored(Results results) {
  const auto own = std::make_shared<Results>(std::move(results));
  own->tolerance_met =
      own->tolerance_met && own->power_error <= detail::budget::derived_slack * own->tolerance;
  return {own->conventions, own->tolerance_met ? "" : describe_miss(*own),
          [own] { return to_arrays(*own); },
          [own](const fs::path& path) {
            if (results_format(path) == ".vtk" && !own->grid) {
              refuse("a VTK file needs a grid; give one");
            }
            write_results(path, *own, "", [] {});
          }};
}

/// Passes a sweep's warnings on once it has ended, since Python may make them errors.
class Notes final : public Listener {
 public:
  void warn(std::string_view message) override { all.emplace_back(message); }
  void error(std::string_view message) override { warn(message); }

  std::vector<std::string> all;
};

std::pair<Stored, std::vector<std::string>> run_sweep(Problem problem, const fs::path& path,
                                                      bool restart) {
  Notes notes;
  const auto progress = problem.options.progress;
  problem.options.progress = [&](const Progress& now) {
    return progress({notes.task() + std::string(now.phase), now.fraction});
  };
  problem.outputs.grid.reset();
  // A table's range is found before any step is solved.
  for (const double end : {std::ranges::min(problem.sweep), std::ranges::max(problem.sweep)}) {
    problem.medium(end);
  }
  const SweepFolder folder(path, problem);
  folder.open(restart);
  StepSolver solver(problem, folder, notes);
  const std::vector<double> open = open_steps(problem, folder);
  std::map<double, Json> fitted;
  if (!problem.interpolates) solver.solve_all(open);
  if (problem.interpolates && !open.empty()) fitted = interpolate_sweep(problem, solver, notes);
  const auto results = std::make_shared<const Json>(gather_results(problem, folder, fitted));
  if (results->empty()) {
    throw MemoryLimit(notes.all.empty() ? "no step has a result" : notes.all.back());
  }
  const std::size_t missed = problem.sweep.size() - count_met(*results);
  const std::string conventions = conventions_of(problem);
  if (problem.feeds_all_modes) {
    for (const Json& result : *results) {
      if (result.at("fields").size() == results->front().at("fields").size()) continue;
      refuse("mode is \"all\", and their number changes along the sweep; name the modes");
    }
    problem.expect_modes(problem.medium(problem.sweep[0]), problem.sweep[0]);
  }
  // What is kept must not refer to this call.
  problem.options.progress = {};
  problem.made.reset();
  return {{conventions,
           missed == 0 ? ""
                       : fmt::format("the tolerance of {:g} is not met at {} of the wavenumbers",
                                     problem.options.tolerance, missed),
           [=] { return spectrum_arrays(problem, *results); },
           [=](const fs::path& file) { write_spectrum(file, conventions, problem, *results); }},
          notes.all};
}

void bind_results(nb::module_& m) {
  nb::class_<Array>(m, "Array")
      .def("__init__",
           [](Array* self, const std::string& name, const std::vector<std::size_t>& shape,
              const In<double>& numbers, bool is_complex) {
             new (self) Array{name, shape, copy_of<double>(numbers), is_complex};
           })
      .def_ro("name", &Array::name)
      .def_ro("shape", &Array::shape)
      .def_ro("is_complex", &Array::is_complex)
      .def("numbers", [](const Array& self) {
        return give<double>(std::vector(self.values().begin(), self.values().end()));
      });
  nb::class_<Stored>(m, "Stored")
      .def_ro("conventions", &Stored::conventions)
      .def_ro("miss", &Stored::miss)
      .def("arrays", [](const Stored& self) { return self.arrays(); })
      .def("write", [](const Stored& self, const fs::path& path) {
        check_destination(path, {});
        without_gil([&] { self.write(path); });
      });
  m.def("write_arrays",
        [](const fs::path& path, std::string_view conventions, const std::vector<Array>& arrays) {
          check_destination(path, {});
          write_series(
              path, conventions, [&] { return arrays; },
              [](bool) -> std::string {
                refuse(
                    "results that were copied or pickled hold only their arrays; save them as .npz "
                    "or .h5");
              });
        });
}

nb::tuple describe_field(const PlaneWave& wave) {
  return nb::make_tuple("PlaneWave", wave.angle_radians);
}
nb::tuple describe_field(const CustomField&) { return nb::make_tuple("CustomField"); }
nb::tuple describe_field(const PointSource& source) {
  return nb::make_tuple("PointSource", nb::make_tuple(source.position.x, source.position.y));
}
nb::tuple describe_field(const Dipole& dipole) {
  return nb::make_tuple("Dipole", nb::make_tuple(dipole.position.x, dipole.position.y),
                        dipole.angle_radians);
}
nb::tuple describe_field(const Beam& beam) {
  return nb::make_tuple("Beam", beam.waist, nb::make_tuple(beam.focus.x, beam.focus.y),
                        beam.angle_radians);
}
nb::tuple describe_field(const GuidedMode& mode) {
  return nb::make_tuple("GuidedMode", name(mode.from), mode.number);
}
nb::tuple describe_field(const PhasedArray& array) {
  nb::list elements;
  nb::list weights;
  for (const auto& [weight, field] : array.elements) {
    elements.append(std::visit([](const auto& own) { return describe_field(own); }, field));
    weights.append(weight);
  }
  return nb::make_tuple("PhasedArray", elements, weights);
}

/// A flux or a dipole's power may ask for a tighter solve, as in the program.
Fields solve_as_program(Problem problem, const Medium& medium, double wavenumber) {
  const auto build = [&](const Problem& own) {
    return own.naming_parts([&] { return Solver(medium, wavenumber, own.options); });
  };
  const auto is_dipole = [](const Incident& field) {
    return std::holds_alternative<Dipole>(field);
  };
  const Outputs powers = {
      .points = {}, .grid = {}, .angles_degrees = {}, .flux_lines = problem.outputs.flux_lines};
  const bool has_powers =
      !powers.flux_lines.empty() || std::ranges::any_of(problem.options.expected, is_dipole);
  return (has_powers ? solve_problem(problem, medium, wavenumber, powers, {}, build).first
                     : build(problem))
      .solve(problem.options.expected);
}

void bind_problems(nb::module_& m) {
  nb::class_<Outputs>(m, "Outputs")
      .def(nb::init<>())
      .def(nb::init<const Outputs&>())
      .def_prop_rw(
          "points", [](const Outputs& self) { return give<double>(self.points); },
          [](Outputs& self, const In<double>& points) { self.points = copy_of<Point>(points); },
          nb::rv_policy::move)
      .def("area",
           [](const Outputs& self) {
             return self.grid ? std::optional(std::array{self.grid->x.front(), self.grid->y.front(),
                                                         self.grid->x.back(), self.grid->y.back()})
                              : std::nullopt;
           })
      .def("set_grid",
           [](Outputs& self, const In<double>& x, const In<double>& y) {
             self.grid = Grid{copy_of<double>(x), copy_of<double>(y)};
           })
      .def("set_flux", [](Outputs& self,
                          const In<double>& lines) { self.flux_lines = copy_of<Segment>(lines); })
      .def_rw("angles_degrees", &Outputs::angles_degrees)
      .def_rw("gradient", &Outputs::gradient)
      .def_rw("vector", &Outputs::vector)
      .def_rw("backscatter", &Outputs::backscatter);
  nb::class_<Problem>(m, "Problem")
      .def_static("read",
                  [](const fs::path& path) {
                    const std::string bytes = blame(path.string(), [&] {
                      return read_bytes(path, limits::problem_file_bytes);
                    });
                    return nb::bytes(bytes.data(), bytes.size());
                  })
      .def_static("parse",
                  [](const nb::bytes& bytes, const fs::path& path) {
                    return parse_problem({bytes.c_str(), bytes.size()}, path);
                  })
      .def_static(
          "made",
          [](const nb::object& medium, std::optional<int> wave, bool has_background,
             bool has_exterior, const Options& options) {
            Problem problem;
            problem.made = {to_dispersive(medium),
                            wave ? std::optional(static_cast<Wave>(*wave)) : std::nullopt,
                            has_background, has_exterior};
            problem.options = options;
            return problem;
          },
          "medium"_a, "wave"_a.none(), "has_background"_a, "has_exterior"_a, "options"_a)
      .def(nb::init<const Problem&>())
      .def_ro("wavenumber", &Problem::wavenumber)
      .def_ro("band", &Problem::band)
      .def_ro("checksum", &Problem::checksum)
      .def_ro("options", &Problem::options)
      .def_rw("wavenumbers", &Problem::sweep)
      .def_rw("interpolates", &Problem::interpolates)
      .def_rw("outputs", &Problem::outputs)
      .def("unit", [](const Problem& self) { return self.units.name; })
      .def("measure",
           [](const Problem& self) { return measure_keys[static_cast<int>(self.sweep_measure)]; })
      .def("wave", [](const Problem& self) { return static_cast<int>(self.wave()); })
      .def("has_background", [](const Problem& self) { return self.background.has_value(); })
      .def("to_wavenumber",
           [](const Problem& self, double value, std::string_view measure) {
             return blame(std::string(measure),
                          [&] { return self.units.wavenumber(value, measure_named(measure)); });
           })
      .def("set",
           [](Problem& self, const std::string& option, const std::string& value) {
             if (option != "polarization") return self.options.set(option, value);
             self.polarization = parse_polarization(value);
           })
      .def(
          "complete",
          [](Problem& self, const nb::object& progress) {
            complete_options(self);
            self.options.progress = to_progress(progress);
          },
          "progress"_a.none())
      .def("expect",
           [](Problem& self, const std::vector<Incident>& incident) {
             self.feeds_all_modes =
                 self.feeds_all_modes && incident.size() == self.options.expected.size();
             self.options.expected = incident;
           })
      .def("expect_modes", &Problem::expect_modes)
      .def(
          "incident",
          [](const Problem& self) {
            nb::list fields;
            for (const Incident& field : self.options.expected) {
              fields.append(std::visit([](const auto& own) { return describe_field(own); }, field));
            }
            return fields;
          })
      .def("medium",
           [](const Problem& self, Complex wavenumber) { return self.medium(wavenumber); })
      .def("advice",
           [](const Problem& self, double wavenumber) {
             std::vector<std::string> warnings;
             without_gil([&] { self.medium(wavenumber, warnings); });
             return warnings;
           })
      .def("solve",
           [](const Problem& self, const Medium& medium, double wavenumber) {
             return on_copy(medium, [&](const Medium& own) {
               return solve_as_program(self, own, wavenumber);
             });
           })
      .def("results",
           [](const Problem& self, const Fields& fields, const Medium& medium, double wavenumber) {
             return on_copy(medium, [&](const Medium& own) {
               return stored(results_of(fields, self, own, wavenumber));
             });
           })
      .def("sweep",
           [](const Problem& self, const fs::path& folder, bool restart) {
             return without_gil([&] { return run_sweep(self, folder, restart); });
           })
      .def("modes", [](const Problem& self, const Resonances& found, const Band& band) {
        return without_gil([&] {
          ResonanceResults results = {conventions_of(self),
                                      band,
                                      self.options.tolerance,
                                      found.summary(),
                                      found.list(),
                                      found.doubts(),
                                      0,
                                      self.units,
                                      self.outputs.points,
                                      self.outputs.grid};
          evaluate_modes(found, results, [](const std::string&) {});
          return Stored{results.conventions, results.tolerance_met() ? "" : describe_miss(results),
                        [=] { return to_arrays(results); },
                        [=](const fs::path& path) { write_resonances(path, results); }};
        });
      });
}

}  // namespace

void bind_files(nb::module_& m) {
  bind_readers(m);
  bind_results(m);
  bind_problems(m);
  m.def("run_program", [](const std::vector<nb::bytes>& arguments) {
    std::vector<const char*> words;
    words.reserve(arguments.size());
    for (const nb::bytes& argument : arguments) words.push_back(argument.c_str());
    return run_program(static_cast<int>(words.size()), words.data());
  });
}

}  // namespace lipscat::python
