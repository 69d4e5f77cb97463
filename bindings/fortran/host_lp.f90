! A small interior point code for min c'x with Ax = b and x >= 0, on LAPACK's Cholesky. It runs as it
! is, and then with qnipm's step routine in place of most factorizations. Lines for that end in "! qn".
module host
  use qnipm, only: qnipm_stepper, QNIPM_ADVICE_REUSE                                     ! qn
  implicit none
  integer, parameter :: m = 40, n = 150
  double precision :: a(m, n), b(m), c(n), factor(m, m), x0(n), z0(n)

  interface
    subroutine dpotrf(uplo, n, a, lda, info)
      character :: uplo
      integer :: n, lda, info
      double precision :: a(lda, *)
    end subroutine
    subroutine dpotrs(uplo, n, nrhs, a, lda, b, ldb, info)
      character :: uplo
      integer :: n, nrhs, lda, ldb, info
      double precision :: a(lda, *), b(*)
    end subroutine
  end interface

contains

  subroutine generate()
    integer :: i, j
    a = reshape([((sin(dble(i * j + j * j)), i=1, m), j=1, n)], [m, n])
    b = matmul(a, [(1 + cos(dble(j)), j=1, n)])
    c = [(1.5d0 + sin(dble(3 * j)), j=1, n)]
  end subroutine

  subroutine factorize(x, z)
    double precision, intent(in) :: x(n), z(n)
    integer :: info
    x0 = x
    z0 = z
    factor = matmul(a * spread(x / z, 1, m), transpose(a))
    call dpotrf('L', m, factor, m, info)
    if (info /= 0) error stop 'the normal equations are singular'
  end subroutine

  ! Solves A'dy + dz = x, A dx = y and z0 dx + x0 dz = z, in place. There are no upper bounds.
  integer function backsolve(x, y, z, s, w) result(info)
    double precision, intent(inout) :: x(:), y(:), z(:), s(:), w(:)
    double precision :: dz(n)
    y = y + matmul(a, (x0 * x - z) / z0)
    call dpotrs('L', m, 1, factor, m, y, m, info)
    dz = x - matmul(y, a)
    x = (z - x0 * dz) / z0
    z = dz
    s = 0
    w = 0
  end function

  double precision function reach(v, dv)
    double precision, intent(in) :: v(:), dv(:)
    reach = 1 / max(1d0, maxval(-dv / v))
  end function

  ! Mehrotra's predictor-corrector method.
  subroutine solve(quasi_newton, objective, factorizations)
    logical, intent(in) :: quasi_newton
    double precision, intent(out) :: objective
    integer, intent(out) :: factorizations
    double precision :: x(n), y(m), z(n), rd(n), rp(m), dx(n), dy(m), dz(n), products(n), mu, ap, ad
    integer :: iteration, pass, advice
    type(qnipm_stepper) :: qn                                                            ! qn
    call qn%create(n, m, 'multisecant', 20)                                              ! qn
    call qn%set_option('quasi_newton', trim(merge('auto', 'off ', quasi_newton)))        ! qn
    ! Factorizations this small are not worth saving, so pretend. A real host leaves this line out.
    call qn%set_option('cost_ratio', '100')                                              ! qn
    call qn%set_option('residuals', 'rhs_minus_lhs')                                     ! qn
    x = 1
    y = 0
    z = 1
    factorizations = 0
    do iteration = 1, 200
      rd = c - matmul(y, a) - z
      rp = b - matmul(a, x)
      mu = dot_product(x, z) / n
      if (max(n * mu, norm2(rd), norm2(rp)) < 1d-7) exit
      call qn%record(advice, x, y, z, rd, rp)                                            ! qn
      if (advice /= QNIPM_ADVICE_REUSE) then                                             ! qn
        call factorize(x, z)
        factorizations = factorizations + 1
        call qn%factorized()                                                             ! qn
      end if                                                                             ! qn
      products = -x * z
      do pass = 1, 2
        dx = rd
        dy = rp
        dz = products
        call direction(dx, dy, dz)
        ap = reach(x, dx)
        ad = reach(z, dz)
        products = (dot_product(x + ap * dx, z + ad * dz) / (n * mu))**3 * mu - x * z - dx * dz
      end do
      x = x + 0.95d0 * ap * dx
      y = y + 0.95d0 * ad * dy
      z = z + 0.95d0 * ad * dz
    end do
    if (iteration > 200) error stop 'no convergence'
    objective = dot_product(c, x)
    call qn%destroy()                                                                    ! qn

  contains

    subroutine direction(dx, dy, dz)
      double precision, intent(inout) :: dx(:), dy(:), dz(:)
      double precision :: s(0), w(0)
      if (quasi_newton) then                                                             ! qn
        call qn%apply(backsolve, dx, dy, dz)                                             ! qn
      else if (backsolve(dx, dy, dz, s, w) /= 0) then
        error stop 'the backsolve failed'
      end if
    end subroutine
  end subroutine
end module

program host_lp
  use host
  implicit none
  double precision :: objective(2)
  integer :: factorizations(2), k
  call generate()
  do k = 1, 2
    call solve(k == 2, objective(k), factorizations(k))
    print '(a, f14.8, i4, a)', merge('with the stepper   ', 'without the stepper', k == 2), objective(k), &
      factorizations(k), ' factorizations'
  end do
  if (abs(objective(1) - objective(2)) > 1d-6 .or. factorizations(2) >= factorizations(1)) error stop 'no gain'
end program
