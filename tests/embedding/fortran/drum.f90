! A hollow of radius 1 in a soft wall: it rings at the first zero of J0.
program drum
  use lipscat
  use checks
  implicit none
  real(c_double), parameter :: zero = 2.404825557695773d0
  type(c_ptr) :: medium, found
  type(lipscat_options) :: options
  type(lipscat_resonance) :: list(2)
  complex(c_double_complex) :: values(2, 1)
  real(c_double) :: error
  integer(c_size_t) :: count

  options%size = c_sizeof(options)
  call check(lipscat_medium_create(medium))
  call check(lipscat_medium_add_wall(medium, lipscat_disc, 3_c_size_t, [0d0, 0d0, 2d0], lipscat_soft, &
                                     (0d0, 0d0), lipscat_ez))
  call check(lipscat_medium_add_constant(medium, lipscat_disc, 3_c_size_t, [0d0, 0d0, 1d0], 0d0, 0d0))
  call check(lipscat_find_resonances(medium, lipscat_band(from=2d0, to=3d0), options, found))
  call lipscat_medium_destroy(medium)
  call check(lipscat_resonances_list(found, 2_c_size_t, list, count))
  call check(lipscat_resonances_field(found, 0_c_size_t, 2_c_size_t, [0d0, 0d0, 0.5d0, 0d0], 0d0, values, error))
  call lipscat_resonances_destroy(found)

  if (count /= 1 .or. list(1)%multiplicity /= 1) error stop "the count"
  if (.not. abs(list(1)%wavenumber / zero - 1) <= list(1)%error_estimate) error stop "the wavenumber"
  if (.not. abs(values(2, 1) - values(1, 1) * bessel_j0(zero / 2)) <= 2 * error) error stop "the mode"
end program
