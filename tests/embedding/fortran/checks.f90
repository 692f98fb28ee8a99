module checks
  use lipscat
  implicit none
contains
  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= lipscat_ok) error stop lipscat_last_error()
  end subroutine
end module
