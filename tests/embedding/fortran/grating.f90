! A film of half a wave, as a grating: it passes all of the power, a quarter of a turn late.
program grating
  use lipscat
  use checks
  implicit none
  real(c_double), parameter :: pi = acos(-1d0), film(4) = [0d0, 0d0, 1.5d0, 0.25d0]
  type(c_ptr) :: medium, fields
  type(lipscat_options) :: options
  type(lipscat_order) :: orders(6)
  integer(c_size_t) :: count

  options%size = c_sizeof(options)
  options%tolerance = 1d-6
  call check(lipscat_medium_create(medium))
  call check(lipscat_medium_add_constant(medium, lipscat_rectangle, 4_c_size_t, film, 3d0, 0d0))
  call check(lipscat_medium_set_period(medium, 1.5d0))
  call check(lipscat_solve_medium(medium, 2 * pi, 1_c_size_t, [lipscat_incident(angle_radians=-pi / 2)], &
                                  options, fields))
  call check(lipscat_fields_orders(fields, 0_c_size_t, 6_c_size_t, orders, count))
  call lipscat_fields_destroy(fields)
  call lipscat_medium_destroy(medium)

  if (count /= 6 .or. any(orders%order /= [-1, 0, 1, -1, 0, 1])) error stop "the orders' numbers"
  if (.not. all(abs(orders%efficiency - [0, 0, 0, 0, 1, 0]) < 1d-5)) error stop "the efficiencies"
  if (.not. abs(orders(5)%amplitude - (0, 1)) < 1d-6) error stop "the amplitude"
end program
