// The search for resonances.
#include "conversions.hpp"

namespace lipscat::python {

void bind_resonances(nb::module_& m) {
  m.def("permittivity", [](double infinity, const In<double>& terms, Complex wavenumber) {
    const std::span<const Poles::Term> own = view<Poles::Term>(terms);
    return Poles{infinity, {own.begin(), own.end()}}.permittivity(wavenumber);
  });
  nb::class_<Band>(m, "Band")
      .def(nb::init<double, double, double, std::optional<double>>(), "start"_a, "end"_a,
           "least_quality"_a, "bloch"_a.none())
      .def_ro("start", &Band::from)
      .def_ro("end", &Band::to)
      .def_ro("least_quality", &Band::least_quality)
      .def_ro("bloch", &Band::bloch);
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

}  // namespace lipscat::python
