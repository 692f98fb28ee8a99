program rod
  use lipscat
  implicit none
  type(c_ptr) :: medium, fields
  type(lipscat_options) :: options
  complex(c_double_complex) :: u(1, 1)

  options%size = c_sizeof(options)
  options%tolerance = 1d-3
  call check(lipscat_medium_create(medium))
  call check(lipscat_medium_add_constant(medium, lipscat_disc, 3_c_size_t, [0d0, 0d0, 0.4d0], 1.25d0, 0d0))
  call check(lipscat_solve_medium(medium, 20d0, 1_c_size_t, [lipscat_incident(angle_radians=0)], options, fields))
  call check(lipscat_fields_total(fields, 1_c_size_t, [1d0, 0.5d0], u))
  call lipscat_fields_destroy(fields)
  call lipscat_medium_destroy(medium)

  print *, u
  if (.not. abs(u(1, 1) - (0.721374d0, 0.140620d0)) < 1d-3) error stop

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= lipscat_ok) error stop lipscat_last_error()
  end subroutine

end program
