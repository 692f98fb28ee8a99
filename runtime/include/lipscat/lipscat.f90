! lipscat's Fortran interface: the functions of lipscat.h, which gives their contracts.
! Module files differ between compilers, so compile this source as part of your own program.
module lipscat
  use, intrinsic :: iso_c_binding
  implicit none
  private :: from_c

  enum, bind(c)
    enumerator :: lipscat_ok = 0, lipscat_failed, lipscat_invalid_input, lipscat_memory_limit
    enumerator :: lipscat_cancelled, lipscat_callback_failed
    enumerator :: lipscat_rectangle = 0, lipscat_disc, lipscat_ellipse, lipscat_polygon
    enumerator :: lipscat_curve, lipscat_spline, lipscat_rounded
    enumerator :: lipscat_plane_wave = 0, lipscat_point_source, lipscat_custom_field
    enumerator :: lipscat_beam, lipscat_phased_array, lipscat_guided_mode, lipscat_dipole
    enumerator :: lipscat_left = 0, lipscat_right, lipscat_bottom, lipscat_top
    enumerator :: lipscat_ez = 0, lipscat_hz, lipscat_sound
    enumerator :: lipscat_soft = 0, lipscat_hard, lipscat_conductor, lipscat_impedance
    enumerator :: lipscat_gauss = 0, lipscat_chebyshev, lipscat_uniform
    enumerator :: lipscat_nested = 0, lipscat_hodlr, lipscat_dense, lipscat_iterative
    enumerator :: lipscat_automatic = 0, lipscat_tree, lipscat_boundary, lipscat_grid
    enumerator :: lipscat_elements
    enumerator :: lipscat_limit_none = 0, lipscat_limit_memory, lipscat_limit_rounding
    enumerator :: lipscat_limit_stall, lipscat_limit_attempts, lipscat_limit_cutoff
    enumerator :: lipscat_limit_corners
  end enum

  type, bind(c) :: lipscat_coefficient
    complex(c_double_complex) :: value = 0
    type(c_funptr) :: function = c_null_funptr
    type(c_ptr) :: context = c_null_ptr, samples = c_null_ptr
    integer(c_size_t) :: rows = 0, columns = 0
    integer(c_int) :: cubic = 0
  end type

  type, bind(c) :: lipscat_table_info
    integer(c_int) :: order, node_family
    real(c_double) :: max_kappa_l
    integer(c_size_t) :: bytes
    real(c_double) :: error_ulps
  end type

  type, bind(c) :: lipscat_engine_forecast
    integer(c_int) :: engine
    real(c_double) :: seconds
    integer(c_size_t) :: memory_bytes
    character(kind=c_char) :: refusal(256)
  end type

  type, bind(c) :: lipscat_incident
    integer(c_int) :: kind = lipscat_plane_wave
    real(c_double) :: angle_radians = 0
    real(c_double) :: position(2) = 0
    type(c_funptr) :: value = c_null_funptr
    type(c_funptr) :: gradient(2) = c_null_funptr
    type(c_ptr) :: context = c_null_ptr
  end type

  type, bind(c) :: lipscat_mode
    integer(c_int) :: side = 0, number = 0
    complex(c_double_complex) :: index = 0
  end type

  type, bind(c) :: lipscat_order
    integer(c_int) :: is_reflected = 0, order = 0
    real(c_double) :: angle_radians = 0
    complex(c_double_complex) :: amplitude = 0
    real(c_double) :: efficiency = 0
  end type

  type, bind(c) :: lipscat_array
    integer(c_size_t) :: count = 0
    type(c_ptr) :: elements = c_null_ptr, weights = c_null_ptr
  end type

  type, bind(c) :: lipscat_band
    real(c_double) :: from = 0, to = 0, least_quality = 10, bloch = 0
  end type

  type, bind(c) :: lipscat_resonance
    complex(c_double_complex) :: wavenumber = 0
    real(c_double) :: quality = 0, error_estimate = 0
    integer(c_int) :: multiplicity = 0
  end type

  type, bind(c) :: lipscat_search_forecast
    integer(c_int) :: engine = 0
    real(c_double) :: modes = 0, seconds = 0
  end type

  ! In these two, set size to the variable's c_sizeof.
  type, bind(c) :: lipscat_options
    integer(c_size_t) :: size = 0
    real(c_double) :: tolerance = 0
    type(c_ptr) :: settings = c_null_ptr
    integer(c_size_t) :: expected_count = 0
    type(c_ptr) :: expected = c_null_ptr
    type(c_funptr) :: progress = c_null_funptr
    type(c_ptr) :: progress_context = c_null_ptr
    integer(c_size_t) :: point_count = 0
    type(c_ptr) :: points = c_null_ptr
  end type

  type, bind(c) :: lipscat_summary
    integer(c_size_t) :: size = 0, leaves = 0, nodes = 0, memory_bytes = 0
    real(c_double) :: error_estimate = 0
    integer(c_int) :: tolerance_met = 0, order = 0
    integer(c_size_t) :: unknowns = 0
    integer(c_int) :: node_family = 0, solver = 0, engine = 0, limit = 0
    real(c_double) :: mesh_seconds = 0, factor_seconds = 0, estimate_seconds = 0
    integer(c_int) :: factorizations = 0
  end type

  abstract interface
    ! Pass one with c_funloc. Threads may call it at once, so it must keep no saved variables.
    function lipscat_function(context, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: context
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, count)
      complex(c_double_complex), intent(out) :: values(count)
      integer(c_int) :: status
    end function

    function lipscat_medium_function(context, wavenumber, medium) bind(c) result(status)
      import
      type(c_ptr), value :: context
      complex(c_double_complex), intent(in) :: wavenumber
      type(c_ptr), intent(out) :: medium
      integer(c_int) :: status
    end function
  end interface

  interface
    function lipscat_medium_create(medium) bind(c) result(status)
      import
      type(c_ptr), intent(out) :: medium
      integer(c_int) :: status
    end function

    subroutine lipscat_medium_destroy(medium) bind(c)
      import
      type(c_ptr), value :: medium
    end subroutine

    function lipscat_medium_add_constant(medium, shape, count, parameters, real_part, imaginary_part) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      real(c_double), value :: real_part
      real(c_double), value :: imaginary_part
      integer(c_int) :: status
    end function

    function lipscat_medium_add_function(medium, shape, count, parameters, contrast, context) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      type(c_funptr), value :: contrast
      type(c_ptr), value :: context
      integer(c_int) :: status
    end function

    function lipscat_medium_add_samples(medium, shape, count, parameters, rows, columns, values, cubic) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      integer(c_size_t), value :: rows
      integer(c_size_t), value :: columns
      complex(c_double_complex), intent(in) :: values(columns, rows)
      integer(c_int), value :: cubic
      integer(c_int) :: status
    end function

    function lipscat_solver_create(medium, wavenumber, options, solver) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      type(lipscat_options), intent(in) :: options
      type(c_ptr), intent(out) :: solver
      integer(c_int) :: status
    end function

    subroutine lipscat_solver_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    function lipscat_solver_summary(solver, summary) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      type(lipscat_summary), intent(inout) :: summary
      integer(c_int) :: status
    end function

    function lipscat_solve(solver, count, incident, fields) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      type(lipscat_incident), intent(in) :: incident(*)
      type(c_ptr), intent(out) :: fields
      integer(c_int) :: status
    end function

    function lipscat_solver_nodes(solver, points, weights) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: points(2, *)
      real(c_double), intent(out) :: weights(*)
      integer(c_int) :: status
    end function

    function lipscat_solver_block(solver, row_count, rows, column_count, columns, entries) &
        bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: row_count
      integer(c_size_t), intent(in) :: rows(*)
      integer(c_size_t), value :: column_count
      integer(c_size_t), intent(in) :: columns(*)
      complex(c_double_complex), intent(out) :: entries(column_count, *)
      integer(c_int) :: status
    end function

    function lipscat_solve_density(solver, count, values) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      complex(c_double_complex), intent(inout) :: values(*)
      integer(c_int) :: status
    end function

    subroutine lipscat_fields_destroy(fields) bind(c)
      import
      type(c_ptr), value :: fields
    end subroutine

    function lipscat_fields_total(fields, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_scattered(fields, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_total_gradient(fields, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(2, count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_scattered_gradient(fields, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(2, count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_far_field(fields, count, angles_radians, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: angles_radians(*)
      complex(c_double_complex), intent(out) :: values(count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_density(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      complex(c_double_complex), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_cross_sections(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(3, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_error_estimates(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_error_estimates_anywhere(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_sensitivity_create(solver, fields, count, receivers, sensitivity) &
        bind(c) result(status)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: receivers(2, *)
      type(c_ptr), intent(out) :: sensitivity
      integer(c_int) :: status
    end function

    subroutine lipscat_sensitivity_destroy(sensitivity) bind(c)
      import
      type(c_ptr), value :: sensitivity
    end subroutine

    function lipscat_sensitivity_apply(sensitivity, at_nodes, at_receivers) bind(c) result(status)
      import
      type(c_ptr), value :: sensitivity
      complex(c_double_complex), intent(in) :: at_nodes(*)
      complex(c_double_complex), intent(out) :: at_receivers(*)
      integer(c_int) :: status
    end function

    function lipscat_sensitivity_adjoint(sensitivity, at_receivers, at_nodes) bind(c) result(status)
      import
      type(c_ptr), value :: sensitivity
      complex(c_double_complex), intent(in) :: at_receivers(*)
      complex(c_double_complex), intent(out) :: at_nodes(*)
      integer(c_int) :: status
    end function

    function lipscat_medium_add_material(medium, shape, count, parameters, contrast, a) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      type(lipscat_coefficient), intent(in) :: contrast
      type(lipscat_coefficient), intent(in) :: a
      integer(c_int) :: status
    end function

    function lipscat_medium_add_light(medium, shape, count, parameters, permittivity, polarization, permeability) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      complex(c_double_complex), intent(in) :: permittivity
      integer(c_int), value :: polarization
      complex(c_double_complex), intent(in) :: permeability
      integer(c_int) :: status
    end function

    function lipscat_medium_add_wall(medium, shape, count, parameters, wall, impedance, &
        polarization) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      integer(c_int), value :: wall
      complex(c_double_complex), intent(in) :: impedance
      integer(c_int), value :: polarization
      integer(c_int) :: status
    end function

    function lipscat_medium_add_sound(medium, shape, count, parameters, index, density) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_int), value :: shape
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: parameters(*)
      complex(c_double_complex), intent(in) :: index
      complex(c_double_complex), intent(in) :: density
      integer(c_int) :: status
    end function

    function lipscat_medium_create_in_light(permittivity, polarization, permeability, medium) &
        bind(c) result(status)
      import
      complex(c_double_complex), intent(in) :: permittivity
      integer(c_int), value :: polarization
      complex(c_double_complex), intent(in) :: permeability
      type(c_ptr), intent(out) :: medium
      integer(c_int) :: status
    end function

    function lipscat_medium_create_in_sound(index, density, medium) bind(c) result(status)
      import
      complex(c_double_complex), intent(in) :: index
      complex(c_double_complex), intent(in) :: density
      type(c_ptr), intent(out) :: medium
      integer(c_int) :: status
    end function

    function lipscat_medium_background_index(medium, index) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      complex(c_double_complex), intent(out) :: index
      integer(c_int) :: status
    end function

    function lipscat_medium_set_period(medium, period) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: period
      integer(c_int) :: status
    end function

    function lipscat_medium_period(medium, period) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), intent(out) :: period
      integer(c_int) :: status
    end function

    function lipscat_medium_bounds(medium, rectangle) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), intent(out) :: rectangle(*)
      integer(c_int) :: status
    end function

    function lipscat_medium_contrast(medium, count, points, values) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_medium_parts_with_gain(medium, capacity, parts, count) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      integer(c_size_t), value :: capacity
      integer(c_size_t), intent(out) :: parts(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_incident_field(incident, medium, wavenumber, count, points, values) &
        bind(c) result(status)
      import
      type(lipscat_incident), intent(in) :: incident
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      complex(c_double_complex), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_compiled_tables(capacity, tables, count) bind(c) result(status)
      import
      integer(c_size_t), value :: capacity
      type(lipscat_table_info), intent(out) :: tables(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_solve_medium(medium, wavenumber, count, incident, options, fields) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      integer(c_size_t), value :: count
      type(lipscat_incident), intent(in) :: incident(*)
      type(lipscat_options), intent(in) :: options
      type(c_ptr), intent(out) :: fields
      integer(c_int) :: status
    end function

    function lipscat_plan(medium, wavenumber, options, summary, capacity, leaves) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      type(lipscat_options), intent(in) :: options
      type(lipscat_summary), intent(inout) :: summary
      integer(c_size_t), value :: capacity
      real(c_double), intent(out) :: leaves(4, *)
      integer(c_int) :: status
    end function

    function lipscat_forecast(medium, wavenumber, options, capacity, forecasts, count) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      type(lipscat_options), intent(in) :: options
      integer(c_size_t), value :: capacity
      type(lipscat_engine_forecast), intent(out) :: forecasts(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_planned_mesh(medium, wavenumber, options, capacity, points, count) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      type(lipscat_options), intent(in) :: options
      integer(c_size_t), value :: capacity
      real(c_double), intent(out) :: points(2, *)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_solver_mesh(solver, capacity, points, count) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: capacity
      real(c_double), intent(out) :: points(2, *)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_solver_leaves(solver, leaves) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: leaves(4, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_error_estimates_at(fields, count, points, values) &
        bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      real(c_double), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_tolerance_met(fields, met) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_int), intent(out) :: met
      integer(c_int) :: status
    end function

    function lipscat_fields_size(fields, count) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_fields_summary(fields, summary) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      type(lipscat_summary), intent(inout) :: summary
      integer(c_int) :: status
    end function

    function lipscat_modes(medium, wavenumber, capacity, modes, count) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      integer(c_size_t), value :: capacity
      type(lipscat_mode), intent(inout) :: modes(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_fields_guided(fields, amplitudes, powers) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      complex(c_double_complex), intent(out) :: amplitudes(*)
      real(c_double), intent(out) :: powers(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_scattering_matrix(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      complex(c_double_complex), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_orders(fields, field, capacity, orders, count) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: field, capacity
      type(lipscat_order), intent(inout) :: orders(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_fields_power_shares(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(3, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_absorbed_power(fields, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_flux(fields, count, lines, values) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: lines(4, *)
      real(c_double), intent(out) :: values(2, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_relaxed(fields, tolerance, relaxed) bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), value :: tolerance
      type(c_ptr), intent(out) :: relaxed
      integer(c_int) :: status
    end function

    function lipscat_map_solver_create(medium, wavenumber, count, incident, options, solver) &
        bind(c) result(status)
      import
      type(c_ptr), value :: medium
      real(c_double), value :: wavenumber
      integer(c_size_t), value :: count
      type(lipscat_incident), intent(in) :: incident(*)
      type(lipscat_options), intent(in) :: options
      type(c_ptr), intent(out) :: solver
      integer(c_int) :: status
    end function

    subroutine lipscat_map_solver_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine

    function lipscat_map_solver_update(solver, contrast) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      complex(c_double_complex), intent(in) :: contrast(*)
      integer(c_int) :: status
    end function

    function lipscat_map_solver_update_coefficients(solver, a, b) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      complex(c_double_complex), intent(in) :: a(*), b(*)
      integer(c_int) :: status
    end function

    function lipscat_map_solver_fields(solver, fields) bind(c) result(status)
      import
      type(c_ptr), value :: solver
      type(c_ptr), intent(out) :: fields
      integer(c_int) :: status
    end function

    function lipscat_map_solver_sensitivity(solver, count, receivers, sensitivity) &
        bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: receivers(2, *)
      type(c_ptr), intent(out) :: sensitivity
      integer(c_int) :: status
    end function

    function lipscat_map_solver_coefficient_sensitivity(solver, count, receivers, sensitivity) &
        bind(c) result(status)
      import
      type(c_ptr), value :: solver
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: receivers(2, *)
      type(c_ptr), intent(out) :: sensitivity
      integer(c_int) :: status
    end function

    function lipscat_frequency_wavenumber(hertz, unit, speed, wavenumber) &
        bind(c) result(status)
      import
      real(c_double), value :: hertz, unit, speed
      real(c_double), intent(out) :: wavenumber
      integer(c_int) :: status
    end function

    function lipscat_frequency_permittivity(hertz, conductivity, permittivity) &
        bind(c) result(status)
      import
      real(c_double), value :: hertz, conductivity
      complex(c_double_complex), intent(inout) :: permittivity
      integer(c_int) :: status
    end function

    function lipscat_frequency_index(speed, attenuation, reference, index) &
        bind(c) result(status)
      import
      real(c_double), value :: speed, attenuation, reference
      complex(c_double_complex), intent(out) :: index
      integer(c_int) :: status
    end function

    function lipscat_fields_vector(fields, count, points, wave, values) &
        bind(c) result(status)
      import
      type(c_ptr), value :: fields
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: points(2, *)
      integer(c_int), value :: wave
      complex(c_double_complex), intent(out) :: values(2, count, *)
      integer(c_int) :: status
    end function

    function lipscat_fields_backscatter(fields, values) &
        bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(*)
      integer(c_int) :: status
    end function

    function lipscat_fields_purcell(fields, values) &
        bind(c) result(status)
      import
      type(c_ptr), value :: fields
      real(c_double), intent(out) :: values(2, *)
      integer(c_int) :: status
    end function

    function lipscat_solver_shape_sensitivity(solver, fields, receiver_count, receivers, &
        angle_count, angles_radians, sensitivity) &
        bind(c) result(status)
      import
      type(c_ptr), value :: solver, fields
      integer(c_size_t), value :: receiver_count, angle_count
      real(c_double), intent(in) :: receivers(2, *), angles_radians(*)
      type(c_ptr), intent(out) :: sensitivity
      integer(c_int) :: status
    end function

    function lipscat_poles_permittivity(infinity, count, terms, wavenumber, permittivity) &
        bind(c) result(status)
      import
      real(c_double), value :: infinity
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: terms(3, *)
      complex(c_double_complex), intent(in) :: wavenumber
      complex(c_double_complex), intent(out) :: permittivity
      integer(c_int) :: status
    end function

    function lipscat_find_resonances(medium, band, options, resonances) bind(c) result(status)
      import
      type(c_ptr), value :: medium
      type(lipscat_band), intent(in) :: band
      type(lipscat_options), intent(in) :: options
      type(c_ptr), intent(out) :: resonances
      integer(c_int) :: status
    end function

    function lipscat_resonances_create(medium, context, band, options, resonances) &
        bind(c) result(status)
      import
      type(c_funptr), value :: medium
      type(c_ptr), value :: context
      type(lipscat_band), intent(in) :: band
      type(lipscat_options), intent(in) :: options
      type(c_ptr), intent(out) :: resonances
      integer(c_int) :: status
    end function

    function lipscat_forecast_search(medium, context, band, options, forecast) &
        bind(c) result(status)
      import
      type(c_funptr), value :: medium
      type(c_ptr), value :: context
      type(lipscat_band), intent(in) :: band
      type(lipscat_options), intent(in) :: options
      type(lipscat_search_forecast), intent(out) :: forecast
      integer(c_int) :: status
    end function

    subroutine lipscat_resonances_destroy(resonances) bind(c)
      import
      type(c_ptr), value :: resonances
    end subroutine

    function lipscat_resonances_list(resonances, capacity, list, count) bind(c) result(status)
      import
      type(c_ptr), value :: resonances
      integer(c_size_t), value :: capacity
      type(lipscat_resonance), intent(inout) :: list(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_resonances_doubts(resonances, capacity, doubts, count) bind(c) result(status)
      import
      type(c_ptr), value :: resonances
      integer(c_size_t), value :: capacity
      type(lipscat_band), intent(inout) :: doubts(*)
      integer(c_size_t), intent(out) :: count
      integer(c_int) :: status
    end function

    function lipscat_resonances_summary(resonances, summary) bind(c) result(status)
      import
      type(c_ptr), value :: resonances
      type(lipscat_summary), intent(inout) :: summary
      integer(c_int) :: status
    end function

    function lipscat_resonances_field(resonances, index, count, points, tolerance, values, error_estimate) &
        bind(c) result(status)
      import
      type(c_ptr), value :: resonances
      integer(c_size_t), value :: index, count
      real(c_double), intent(in) :: points(2, *)
      real(c_double), value :: tolerance
      complex(c_double_complex), intent(out) :: values(count, *)
      real(c_double), intent(out) :: error_estimate
      integer(c_int) :: status
    end function
  end interface

contains

  function lipscat_last_error() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function in_c() bind(c, name="lipscat_last_error")
        import
      end function
    end interface
    text = from_c(in_c())
  end function

  function lipscat_version() result(text)
    character(:), allocatable :: text
    interface
      type(c_ptr) function in_c() bind(c, name="lipscat_version")
        import
      end function
    end interface
    text = from_c(in_c())
  end function

  function from_c(string) result(text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(string, letters, [huge(0)])
    text = ""
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function

end module
