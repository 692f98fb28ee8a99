! Moving a rod away from a plane wave by d delays its echo by 2 kappa d.
program echo
  use lipscat
  use checks
  implicit none
  real(c_double), parameter :: back(1) = [acos(-1d0)]
  character(kind=c_char, len=16), target :: settings = "engine=boundary" // c_null_char
  type(c_ptr) :: medium, solver, fields, sensitivity
  type(lipscat_options) :: options
  type(lipscat_incident) :: wave(1)
  complex(c_double_complex) :: far(1), gradient(5)
  real(c_double) :: kappa, none(0)

  options%size = c_sizeof(options)
  options%settings = c_loc(settings)
  call check(lipscat_frequency_wavenumber(1d6, 1d-3, 1500d0, kappa))
  call check(lipscat_medium_create(medium))
  call check(lipscat_medium_add_constant(medium, lipscat_disc, 3_c_size_t, [0d0, 0d0, 0.3d0], 1d0, 0d0))
  call check(lipscat_solver_create(medium, kappa, options, solver))
  call check(lipscat_solve(solver, 1_c_size_t, wave, fields))
  call check(lipscat_fields_far_field(fields, 1_c_size_t, back, far))
  call check(lipscat_solver_shape_sensitivity(solver, fields, 0_c_size_t, none, 1_c_size_t, back, sensitivity))
  call check(lipscat_sensitivity_adjoint(sensitivity, [(1d0, 0d0)], gradient))
  call lipscat_sensitivity_destroy(sensitivity)
  call lipscat_fields_destroy(fields)
  call lipscat_solver_destroy(solver)
  call lipscat_medium_destroy(medium)

  if (.not. abs(conjg(gradient(1)) - (0d0, 2d0) * kappa * far(1)) < 1d-5) error stop "the gradient"
end program
