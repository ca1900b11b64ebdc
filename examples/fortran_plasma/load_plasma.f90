! Loads the conduction electrons of aluminium into five cells, from T = 0 to a classical plasma.
! Energies and momenta are in eV.
program load_plasma
  use, intrinsic :: iso_fortran_env, only: error_unit, int64, real64
  use qstat
  implicit none
  integer, parameter :: per_cell = 100000
  real(real64), parameter :: mass = 510998.95_real64, hbar_c = 1.973269804e-7_real64  ! eV, eV m
  real(real64), parameter :: density = 1.8e29_real64 * hbar_c**3, spin_states = 2
  real(real64), parameter :: T(5) = [0, 1, 10, 100, 1000]
  real(real64), allocatable :: p(:, :)
  real(real64) :: kinetic_mu
  type(qstat_stream) :: stream
  type(qstat_law) :: law
  integer :: cell

  allocate (p(4, per_cell))  ! each column is E, px, py, pz
  stream = qstat_stream_new(0_int64, 0_int64)
  law = qstat_law_new()
  print '(3a12)', 'T', 'mu - m', 'mean E - m'
  do cell = 1, size(T)
    ! Each cell has its own stream, so its particles do not depend on which MPI rank loads it.
    call check(qstat_stream_seed(stream, 42_int64, int(cell, int64)))
    call check(qstat_kinetic_mu(mass, T(cell), density / spin_states, QSTAT_FERMI, kinetic_mu))
    call check(qstat_law_prepare_kinetic(law, mass, T(cell), kinetic_mu, QSTAT_FERMI, &
                                         QSTAT_NUMBER, QSTAT_DEFAULTS))
    ! For a drifting plasma, add the argument u=[ux, uy, uz].
    call check(qstat_fill_four_momenta(law, stream=stream, n=per_cell, p=p))
    print '(3f12.3)', T(cell), kinetic_mu, sum(p(1, :) - mass) / per_cell
  end do
  call qstat_law_free(law)
  call qstat_stream_free(stream)

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == QSTAT_OK) return
    write (error_unit, '(2a)') 'qstat: ', qstat_message(status)
    error stop
  end subroutine check

end program load_plasma
