// Regions, materials, media and incident fields.
#include "conversions.hpp"
#include "medium/curve_fit.hpp"
#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/plane.hpp"
#include "medium/walls.hpp"
#include "output/view.hpp"

namespace lipscat::python {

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
      .def_static(
          "from_fit",
          [](const std::vector<detail::Chebyshev>& pieces, const std::vector<double>& breaks) {
            return detail::curve_from({pieces, breaks});
          })
      .def_static("spline", [](const Polygon& points) { return Curve::spline(points.vertices); })
      .def_static("rounded", nb::overload_cast<const Polygon&, double>(&Curve::rounded))
      .def_static("rounded", nb::overload_cast<const Rectangle&, double>(&Curve::rounded));
  m.def("fit_curve", [](const nb::object& function) {
    detail::CurveFit fit =
        detail::fit_curve([&](double t) { return point(nb::cast<Pair>(function(t))); });
    return std::pair(std::move(fit.pieces), std::move(fit.breaks));
  });
  m.def("shape_parameters",
        [](const Region& region) { return give<double>(shape_parameters(region)); });
  nb::class_<Frequency>(m, "Frequency")
      .def(nb::init<double, double>())
      .def("wavenumber", &Frequency::wavenumber)
      .def("permittivity", &Frequency::permittivity)
      .def_static("index", &Frequency::index);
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
      .def("background_a", &detail::background_a)
      .def("part_count", [](const Medium& self) { return self.parts().size(); })
      .def("has_exterior", [](const Medium& self) { return detail::has_exterior(self); })
      .def("area_around",
           [](const Medium& self, double wavenumber) {
             return give<double>(std::vector{tools::area_around(self, wavenumber)});
           })
      // A wavenumber for a picture that has none: its wavelength is about the size of the parts.
      .def("own_scale",
           [](const Medium& self) {
             const double size = detail::longer_side(detail::finite_bounds(self));
             return 4 * std::numbers::pi / (size > 0 ? size : 1);
           })
      .def("outlines",
           [](const Medium& self, const Rectangle& area) {
             return give_cells(tools::outlines_within(self, area));
           })
      .def("walled",
           [](const Medium& self, const In<double>& points) {
             const detail::WallFinder finder(self);
             const std::span<const Point> places = view<Point>(points);
             std::vector<double> inside(places.size());
             std::ranges::transform(places, inside.begin(),
                                    [&](Point p) { return finder.is_wall(p); });
             return give<double>(std::move(inside));
           })
      .def("pattern_angles",
           [](const Medium& self, double wavenumber, const Incident& incident) {
             return give<double>(tools::pattern_angles(self, wavenumber, incident));
           })
      .def("map_shape",
           [](const Medium& self) {
             const Samples& map = detail::samples_of(self, detail::last_map(self).value());
             return std::pair(map.rows, map.columns);
           })
      .def("with_map",
           [](const Medium& self, const In<Complex>& contrast) {
             const std::size_t part = detail::last_map(self).value();
             Samples map = detail::samples_of(self, part);
             map.values = copy_of<Complex>(contrast);
             return detail::Repainter::repainted(self, part,
                                                 {std::move(map), self.coefficients()[part]});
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
  nb::class_<Dipole>(m, "Dipole").def("__init__", [](Dipole* self, Pair position, double angle) {
    new (self) Dipole{point(position), angle};
  });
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

}  // namespace lipscat::python
