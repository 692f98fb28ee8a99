// The functions of lipscat.h, but for those on derivatives and resonances.
#include "api/c_conversions.hpp"
#include "api/state.hpp"

namespace {

using namespace lipscat;
using namespace lipscat::detail::c;

template <typename Place, typename Value>
lipscat_status evaluate(const lipscat_fields* fields,
                        std::vector<Value> (Fields::*quantity)(std::span<const Place>) const,
                        std::size_t count, const double* places, double* values) {
  return guarded([&] {
    write((given(fields, "fields").*quantity)(read<Place>(places, count, "the list of places")),
          values);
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

lipscat_status lipscat_medium_add_material(lipscat_medium* medium, int shape, size_t count,
                                           const double* parameters,
                                           const lipscat_coefficient* contrast,
                                           const lipscat_coefficient* a) {
  return guarded([&] {
    given(medium, "medium")
        .add_material(to_region(shape, count, parameters),
                      {to_coefficient(contrast, "contrast"), to_coefficient(a, "a")});
  });
}

lipscat_status lipscat_medium_add_light(lipscat_medium* medium, int shape, size_t count,
                                        const double* parameters, const double* permittivity,
                                        int polarization, const double* permeability) {
  return guarded([&] {
    given(medium, "medium")
        .add_material(to_region(shape, count, parameters),
                      to_light(permittivity, polarization, permeability));
  });
}

lipscat_status lipscat_medium_add_sound(lipscat_medium* medium, int shape, size_t count,
                                        const double* parameters, const double* index,
                                        const double* density) {
  return guarded([&] {
    given(medium, "medium")
        .add_material(to_region(shape, count, parameters), to_sound(index, density));
  });
}

lipscat_status lipscat_medium_add_wall(lipscat_medium* medium, int shape, size_t count,
                                       const double* parameters, int wall, const double* impedance,
                                       int polarization) {
  return guarded([&] {
    given(medium, "medium")
        .add_wall(to_region(shape, count, parameters), to_wall(wall, impedance, polarization));
  });
}

lipscat_status lipscat_medium_create_in_light(const double* permittivity, int polarization,
                                              const double* permeability, lipscat_medium** medium) {
  return create(medium, [&] {
    return lipscat_medium{
        Medium::in_background(to_light(permittivity, polarization, permeability))};
  });
}

lipscat_status lipscat_medium_create_in_sound(const double* index, const double* density,
                                              lipscat_medium** medium) {
  return create(medium,
                [&] { return lipscat_medium{Medium::in_background(to_sound(index, density))}; });
}

lipscat_status lipscat_medium_set_period(lipscat_medium* medium, double period) {
  return guarded([&] { given(medium, "medium").set_period(period); });
}

lipscat_status lipscat_medium_period(const lipscat_medium* medium, double* period) {
  return guarded([&] { given(period, "period") = given(medium, "medium").period().value_or(0); });
}

lipscat_status lipscat_medium_background_index(const lipscat_medium* medium, double* index) {
  return guarded([&] { write(std::vector{given(medium, "medium").background_index()}, index); });
}

lipscat_status lipscat_medium_bounds(const lipscat_medium* medium, double* rectangle) {
  return guarded([&] { write(std::vector{given(medium, "medium").bounds()}, rectangle); });
}

lipscat_status lipscat_medium_contrast(const lipscat_medium* medium, size_t count,
                                       const double* points, double* values) {
  return guarded([&] {
    write(given(medium, "medium").contrast(read<Point>(points, count, "points")), values);
  });
}

lipscat_status lipscat_medium_parts_with_gain(const lipscat_medium* medium, size_t capacity,
                                              size_t* parts, size_t* count) {
  return guarded(
      [&] { write_list(given(medium, "medium").parts_with_gain(), capacity, parts, count); });
}

lipscat_status lipscat_frequency_wavenumber(double hertz, double unit, double speed,
                                            double* wavenumber) {
  return guarded([&] {
    given(wavenumber, "wavenumber") =
        Frequency{hertz, unit}.wavenumber(speed == 0 ? Frequency::speed_of_light : speed);
  });
}

lipscat_status lipscat_frequency_permittivity(double hertz, double conductivity,
                                              double* permittivity) {
  return guarded([&] {
    const Complex relative = read<Complex>(permittivity, 1, "permittivity")[0];
    write(std::vector{Frequency{hertz}.permittivity(relative, conductivity)}, permittivity);
  });
}

lipscat_status lipscat_frequency_index(double speed, double attenuation, double reference,
                                       double* index) {
  return guarded(
      [&] { write(std::vector{Frequency::index(speed, attenuation, reference)}, index); });
}

lipscat_status lipscat_incident_field(const lipscat_incident* incident,
                                      const lipscat_medium* medium, double wavenumber, size_t count,
                                      const double* points, double* values) {
  return guarded([&] {
    write(
        incident_field(to_incident(1, incident)[0], medium != nullptr ? *medium : lipscat_medium{},
                       wavenumber, read<Point>(points, count, "points")),
        values);
  });
}

lipscat_status lipscat_compiled_tables(size_t capacity, lipscat_table_info* tables, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_table_info> all;
    for (const TableInfo& t : compiled_tables()) {
      all.push_back(
          {t.order, static_cast<int>(t.node_family), t.max_kappa_l, t.bytes, t.error_ulps});
    }
    write_list(all, capacity, tables, count);
  });
}

lipscat_status lipscat_solve_medium(const lipscat_medium* medium, double wavenumber, size_t count,
                                    const lipscat_incident* incident,
                                    const lipscat_options* options, lipscat_fields** fields) {
  return create(fields, [&] {
    return lipscat_fields{solve(given(medium, "medium"), wavenumber, to_incident(count, incident),
                                to_options(options))};
  });
}

lipscat_status lipscat_plan(const lipscat_medium* medium, double wavenumber,
                            const lipscat_options* options, lipscat_summary* summary,
                            size_t capacity, double* leaves) {
  return guarded([&] {
    Plan planned = plan(given(medium, "medium"), wavenumber, to_options(options));
    planned.leaves.resize(std::min(planned.leaves.size(), capacity));
    write(planned.leaves, leaves);
    write_summary(planned.summary, summary);
  });
}

lipscat_status lipscat_forecast(const lipscat_medium* medium, double wavenumber,
                                const lipscat_options* options, size_t capacity,
                                lipscat_engine_forecast* forecasts, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_engine_forecast> all;
    for (const Forecast& f : forecast(given(medium, "medium"), wavenumber, to_options(options))) {
      all.push_back({static_cast<int>(f.engine), f.seconds, f.memory_bytes, {}});
      f.refusal.copy(all.back().refusal, sizeof all.back().refusal - 1);
    }
    write_list(all, capacity, forecasts, count);
  });
}

lipscat_status lipscat_planned_mesh(const lipscat_medium* medium, double wavenumber,
                                    const lipscat_options* options, size_t capacity, double* points,
                                    size_t* count) {
  return guarded([&] {
    write_list(flattened(planned_mesh(given(medium, "medium"), wavenumber, to_options(options))),
               capacity, points, count);
  });
}

lipscat_status lipscat_solver_create(const lipscat_medium* medium, double wavenumber,
                                     const lipscat_options* options, lipscat_solver** solver) {
  return create(solver, [&] {
    return lipscat_solver{Solver(given(medium, "medium"), wavenumber, to_options(options)),
                          static_cast<size_t>(detail::count_shape_variables(*medium))};
  });
}

void lipscat_solver_destroy(lipscat_solver* solver) { delete solver; }

lipscat_status lipscat_solver_summary(const lipscat_solver* solver, lipscat_summary* summary) {
  return guarded([&] { write_summary(given(solver, "solver").summary(), summary); });
}

lipscat_status lipscat_solve(const lipscat_solver* solver, size_t count,
                             const lipscat_incident* incident, lipscat_fields** fields) {
  return create(fields, [&] {
    return lipscat_fields{given(solver, "solver").solve(to_incident(count, incident))};
  });
}

lipscat_status lipscat_solver_mesh(const lipscat_solver* solver, size_t capacity, double* points,
                                   size_t* count) {
  return guarded(
      [&] { write_list(flattened(given(solver, "solver").mesh()), capacity, points, count); });
}

lipscat_status lipscat_solver_leaves(const lipscat_solver* solver, double* leaves) {
  return guarded([&] { write(given(solver, "solver").leaves(), leaves); });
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

lipscat_status lipscat_fields_vector(const lipscat_fields* fields, size_t count,
                                     const double* points, int wave, double* values) {
  return guarded([&] {
    write(given(fields, "fields").vector(read<Point>(points, count, "points"), Wave(wave)), values);
  });
}

lipscat_status lipscat_fields_backscatter(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").backscatter(), double{NAN}, values); });
}

lipscat_status lipscat_fields_purcell(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").purcell(), {NAN, NAN}, values); });
}

lipscat_status lipscat_fields_density(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").density(), values); });
}

lipscat_status lipscat_fields_cross_sections(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").cross_sections(), {NAN, NAN, NAN}, values); });
}

lipscat_status lipscat_modes(const lipscat_medium* medium, double wavenumber, size_t capacity,
                             lipscat_mode* modes, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_mode> all;
    for (const auto& [side, number, index] : lipscat::modes(given(medium, "medium"), wavenumber)) {
      all.push_back({static_cast<int>(side), number, {index.real(), index.imag()}});
    }
    write_list(std::move(all), capacity, modes, count);
  });
}

lipscat_status lipscat_fields_guided(const lipscat_fields* fields, double* amplitudes,
                                     double* powers) {
  return guarded([&] {
    std::vector<Complex> all_amplitudes;
    std::vector<double> all_powers;
    for (const std::vector<GuidedWave>& waves : given(fields, "fields").guided()) {
      for (const GuidedWave& wave : waves) {
        all_amplitudes.push_back(wave.amplitude);
        all_powers.push_back(wave.power);
      }
    }
    if (!all_powers.empty()) given(powers, "powers");
    write(all_amplitudes, amplitudes);
    write(all_powers, powers);
  });
}

lipscat_status lipscat_fields_scattering_matrix(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").scattering_matrix(), values); });
}

lipscat_status lipscat_fields_orders(const lipscat_fields* fields, size_t field, size_t capacity,
                                     lipscat_order* orders, size_t* count) {
  return guarded([&] {
    std::vector<lipscat_order> all;
    for (const DiffractedOrder& own : given(fields, "fields")[field].orders()) {
      all.push_back({own.is_reflected ? 1 : 0,
                     own.order,
                     own.angle_radians,
                     {own.amplitude.real(), own.amplitude.imag()},
                     own.efficiency});
    }
    write_list(std::move(all), capacity, orders, count);
  });
}

lipscat_status lipscat_fields_power_shares(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").power_shares(), {NAN, NAN, NAN}, values); });
}

lipscat_status lipscat_fields_absorbed_power(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").absorbed_power(), double{NAN}, values); });
}

lipscat_status lipscat_fields_flux(const lipscat_fields* fields, size_t count, const double* lines,
                                   double* values) {
  return evaluate(fields, &Fields::flux, count, lines, values);
}

lipscat_status lipscat_fields_error_estimates(const lipscat_fields* fields, double* values) {
  return guarded([&] { write(given(fields, "fields").error_estimates(), values); });
}

lipscat_status lipscat_fields_error_estimates_anywhere(const lipscat_fields* fields,
                                                       double* values) {
  return guarded([&] { write(given(fields, "fields").error_estimates_anywhere(), values); });
}

lipscat_status lipscat_fields_error_estimates_at(const lipscat_fields* fields, size_t count,
                                                 const double* points, double* values) {
  return evaluate<Point, double>(fields, &Fields::error_estimates, count, points, values);
}

lipscat_status lipscat_fields_tolerance_met(const lipscat_fields* fields, int* met) {
  return guarded([&] { given(met, "met") = given(fields, "fields").tolerance_met() ? 1 : 0; });
}

lipscat_status lipscat_fields_size(const lipscat_fields* fields, size_t* count) {
  return guarded([&] { given(count, "count") = given(fields, "fields").size(); });
}

lipscat_status lipscat_fields_summary(const lipscat_fields* fields, lipscat_summary* summary) {
  return guarded([&] { write_summary(given(fields, "fields").summary(), summary); });
}

lipscat_status lipscat_fields_relaxed(const lipscat_fields* fields, double tolerance,
                                      lipscat_fields** relaxed) {
  return create(relaxed,
                [&] { return lipscat_fields{given(fields, "fields").relaxed(tolerance)}; });
}
