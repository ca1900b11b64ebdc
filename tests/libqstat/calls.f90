! Calls every procedure of the module, and prints the bits of the results. calls.c does the same.
module counter
  use, intrinsic :: iso_c_binding
  implicit none
contains
  function next_double(state) bind(C) result(x)
    type(c_ptr), value :: state
    real(c_double) :: x
    real(c_double), pointer :: last
    call c_f_pointer(state, last)
    last = modulo(last + 0.6180339887498949_c_double, 1.0_c_double)
    x = last
  end function next_double
end module counter

program calls
  use, intrinsic :: iso_c_binding
  use counter
  use qstat
  implicit none
  integer, parameter :: dp = c_double, i8 = c_int64_t
  real(dp), parameter :: mass(2) = [1, 2], T(2) = [0.5_dp, 0.0_dp], mu(2) = [0.25_dp, 3.0_dp]
  real(dp), parameter :: u(3, 2) = reshape([1, 0, 2, 0, -1, 0], [3, 2])
  real(dp), parameter :: dsigma(4, 2) = reshape([1, 2, 0, 0, 3, 0, 1, 1], [4, 2])
  real(dp) :: x, p(4), rows(4, 2)
  real(dp), target :: last = 0
  integer(i8) :: state(4)
  type(qstat_bitgen), target :: generator
  type(qstat_stream) :: stream, child, outside
  type(qstat_law) :: law

  stream = qstat_stream_new(0_i8, 0_i8)
  law = qstat_law_new()
  call check(qstat_stream_seed(stream, -1_i8, 7_i8))
  child = qstat_stream_split(stream, 3_i8)
  generator = qstat_bitgen(state=c_loc(last), next_double=c_funloc(next_double))
  outside = qstat_stream_from_bitgen(c_loc(generator))

  call check(qstat_law_prepare(law, mass(1), T(1), mu(1), QSTAT_BOSE, QSTAT_ENERGY, QSTAT_DEFAULTS))
  call check(qstat_draw(law, child, x)); call show([x])
  call check(qstat_fill(law, outside, size(p), p)); call show(p)
  call check(qstat_draw_four_momentum(law, u(:, 1), dsigma(:, 1), stream, p)); call show(p)
  call check(qstat_draw_four_momentum(law, stream=stream, p=p)); call show(p)
  call check(qstat_law_prepare_kinetic(law, mass(2), T(2), mu(2), QSTAT_FERMI, QSTAT_NUMBER, 0))
  call check(qstat_fill_four_momenta(law, u(:, 2), stream=stream, n=2, p=rows)); call show([rows])
  call check(qstat_stream_save(stream, state))
  call check(qstat_stream_restore(child, state))
  call check(qstat_draw_once(mass(1), T(1), mu(1), 0, 1, child, x)); call show([x])
  call check(qstat_draw_four_momentum_once(mass(1), T(1), mu(1), 1, 0, dsigma=dsigma(:, 1), &
                                           stream=child, p=p)); call show(p)
  call check(qstat_draw_between(mass(1), T(1), mu(1), 1, 0, 3.0_dp, 4.0_dp, child, x))
  call show([x])
  call check(qstat_fill_each(2, mass, T, mu, 1, 0, child, p)); call show(p(1:2))
  call check(qstat_fill_four_momenta_each(2, mass, T, mu, 1, 0, u, dsigma, child, rows))
  call show([rows])
  call check(qstat_density(mass(1), T(1), mu(1), 1, 1, 3.0_dp, 4.0_dp, x)); call show([x])
  call check(qstat_kinetic_mu(mass(1), T(1), 2.0_dp, 1, x)); call show([x])
  call check(qstat_flux(mass(1), T(1), mu(1), 1, u(:, 1), dsigma(:, 1), x)); call show([x])
  print '(3a)', '<', qstat_message(QSTAT_CONDENSED), '>'

  call qstat_law_free(law)
  call qstat_stream_free(stream)
  call qstat_stream_free(child)
  call qstat_stream_free(outside)
  if (qstat_draw(law, stream, x) /= QSTAT_BAD_ARGUMENT) error stop 'a freed handle is not null'

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= QSTAT_OK) error stop 'a call failed'
  end subroutine check

  subroutine show(values)
    real(dp), intent(in) :: values(:)
    print '(z16.16)', transfer(values, [0_i8])
  end subroutine show

end program calls
