! The module's own layer: indices from 1, strings, optional arguments, errors and callbacks.
module fixtures
  use qnipm
  implicit none
  integer :: lines = 0, singular_reports = 0
  double precision, allocatable :: dense(:, :)
  integer, allocatable :: entry_rows(:), entry_cols(:)
  double precision, parameter :: a(1, 2) = 1

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop what
  end subroutine

  subroutine count_line(line)
    character(*), intent(in) :: line
    if (index(line, 'Status: ') == 1) lines = lines + 1
  end subroutine

  logical function stop_at_two(progress)
    type(qnipm_progress), intent(in) :: progress
    stop_at_two = progress%iteration == 2 .and. progress%mu > 0
  end function

  integer function analyse(num_negative, col_starts, row_indices, cost_ratio)
    integer, intent(in) :: num_negative, row_indices(:)
    integer(c_int64_t), intent(in) :: col_starts(:)
    double precision, intent(inout) :: cost_ratio
    integer :: j
    entry_rows = row_indices
    entry_cols = [(spread(j, 1, int(col_starts(j + 1) - col_starts(j))), j=1, size(col_starts) - 1)]
    cost_ratio = 100
    analyse = merge(QNIPM_OK, 9, num_negative == 2 .and. col_starts(1) == 1 .and. row_indices(1) == 1)
  end function

  integer function factorize(values)
    double precision, intent(in) :: values(:)
    integer :: k
    dense = reshape([(0d0, k=1, 9)], [3, 3])
    do k = 1, size(values)
      dense(entry_rows(k), entry_cols(k)) = values(k)
      dense(entry_cols(k), entry_rows(k)) = values(k)
    end do
    singular_reports = singular_reports + 1
    factorize = merge(QNIPM_SINGULAR, QNIPM_OK, singular_reports == 1)
  end function

  integer function solve_dense(vector)
    double precision, intent(inout) :: vector(:)
    double precision :: m(3, 4)
    integer :: i, k
    m = reshape([dense, vector], [3, 4])
    do k = 1, 3
      m(k, :) = m(k, :) / m(k, k)
      do i = 1, 3
        if (i /= k) m(i, :) = m(i, :) - m(i, k) * m(k, :)
      end do
    end do
    vector = m(:, 4)
    solve_dense = QNIPM_OK
  end function

  integer function times_a(input, output)
    double precision, intent(in) :: input(:)
    double precision, intent(out) :: output(:)
    output = matmul(a, input)
    times_a = QNIPM_OK
  end function

  integer function times_a_transposed(input, output)
    double precision, intent(in) :: input(:)
    double precision, intent(out) :: output(:)
    output = matmul(input, a)
    times_a_transposed = QNIPM_OK
  end function

  integer function times_q(input, output)
    double precision, intent(in) :: input(:)
    double precision, intent(out) :: output(:)
    output = 2 * input
    times_q = QNIPM_OK
  end function

  integer function failing_backsolve(x, y, z, s, w)
    double precision, intent(inout) :: x(:), y(:), z(:), s(:), w(:)
    failing_backsolve = size(x) + size(y) + size(z) + size(s) + size(w)
  end function

  subroutine expect_optimum(solver, problem, what)
    type(qnipm_solver), intent(inout) :: solver
    type(qnipm_problem), intent(in) :: problem
    character(*), intent(in) :: what
    double precision, allocatable :: x(:), y(:), activities(:)
    double precision :: objective
    call solver%solve(problem)
    call solver%get_solution(x, y, objective=objective, row_activities=activities)
    call expect(norm2([x, y, objective, activities] - [0.25d0, 0.75d0, 0.5d0, 1.875d0, 1d0]) < 1d-6, what)
  end subroutine

  subroutine expect_objective(solver, problem, wanted, what)
    type(qnipm_solver), intent(inout) :: solver
    type(qnipm_problem), intent(in) :: problem
    double precision, intent(in) :: wanted
    character(*), intent(in) :: what
    double precision :: objective
    call solver%solve(problem)
    call solver%get_solution(objective=objective)
    call expect(solver%status() == QNIPM_STATUS_OPTIMAL .and. abs(objective - wanted) < 1d-6, what)
  end subroutine

  subroutine changes()
    type(qnipm_problem) :: problem
    type(qnipm_solver) :: solver
    logical, allocatable :: is_integer(:)
    integer :: stat
    character(200) :: message

    call problem%read('copy.mps')
    call solver%create()
    call solver%set_option('warm_start', .true.)
    call problem%change_cost(2, 0d0)
    call problem%change_row_bounds(1, 2d0, 2d0)
    call expect_objective(solver, problem, 4d0, 'a cost and a bound')
    call problem%change_matrix_values(QNIPM_LAYOUT_COLUMNS, [2d0, 2d0])
    call problem%change_hessian_values(QNIPM_PART_LOWER, QNIPM_LAYOUT_ROWS, [2d0, 6d0])
    call expect_objective(solver, problem, 2.75d0, 'values')
    call problem%add_rows([0d0], [0.5d0], QNIPM_LAYOUT_ROWS, [1, 2], [1], [1d0])
    call expect_objective(solver, problem, 3d0, 'a new row')
    call problem%delete_rows([2])
    call problem%add_cols([0d0], [0d0], [1d0], QNIPM_LAYOUT_TRIPLETS, [1], [1], [1d0])
    call expect_objective(solver, problem, 2.1875d0, 'a new column')
    call problem%delete_cols([1, 4], stat, message)
    call expect(message == 'column 4 is not from 1 to 3', 'an index out of range')
    call problem%delete_cols([1])
    call problem%change_col_bounds(2, 0d0, 0d0)
    call solver%set_start(problem, [0d0, 0d0])
    call solver%clear_start()
    call solver%interrupt()
    call solver%clear_interrupt()
    call expect_objective(solver, problem, 5d0, 'a deleted column')

    call problem%set_col_names(['east ', 'north'])
    call problem%set_row_names(['total'])
    call problem%set_integrality([.false., .true.])
    call problem%get_integrality(is_integer)
    call expect(problem%col_name(1)//problem%row_name(1) == 'easttotal', 'new names')
    call expect(all(is_integer .eqv. [.false., .true.]), 'integer marks')
    call solver%destroy()
    call problem%destroy()
  end subroutine

  subroutine warnings_and_crossover()
    type(qnipm_problem) :: problem
    type(qnipm_solver) :: solver
    double precision, allocatable :: lower(:), upper(:)
    integer, allocatable :: cols(:), rows(:)
    integer :: unit

    call problem%create(2, 1)
    call problem%set_objective([1d0, 3d0])
    call problem%set_matrix(QNIPM_LAYOUT_ROWS, [1, 3], [1, 2], [1d0, 1d0])
    call problem%set_row_bounds([2d0], [QNIPM_INFINITY])
    call problem%write_lp('copy.lp')
    call problem%read('copy.lp')
    call problem%write_mps('remark.mps')
    open (newunit=unit, file='remark.mps', position='append')
    write (unit, '(a)') 'a remark'
    close (unit)
    call problem%read('remark.mps')
    call expect(index(problem%warning(problem%num_warnings()), 'ENDATA') > 0, 'a warning')

    call solver%create()
    call solver%set_option('crossover', .true.)
    call solver%solve(problem)
    call expect(solver%crossover_status() == QNIPM_CROSSOVER_BASIS, 'crossover')
    call solver%get_basis(cols, rows)
    call expect(all([cols, rows] == [QNIPM_BASIS_BASIC, QNIPM_BASIS_LOWER, QNIPM_BASIS_LOWER]), 'the basis')
    call solver%get_cost_ranges(lower, upper)
    call expect(all(nint([lower, upper(1)]) == [0, 1, 3]), 'ranges of costs')
    call solver%get_rhs_ranges(lower, upper)
    call expect(nint(lower(1)) == 0, 'ranges of right-hand sides')
    call solver%write_basis(problem, 'copy.bas')
    call solver%set_option('max_iterations', 0)
    call solver%set_option('presolve', .false.)
    call solver%solve(problem)
    call expect(len(solver%explanation()) > 0, 'the explanation')
    call expect(solver%worst_row() + solver%worst_col() > 0, 'where the residuals are largest')
    call solver%destroy()
    call problem%destroy()
  end subroutine

  subroutine dense_matrices_and_a_given_basis()
    type(qnipm_problem) :: problem
    type(qnipm_solver) :: solver
    type(qnipm_statistics) :: work
    double precision, allocatable :: x(:), lower(:), upper(:)
    integer, allocatable :: rows(:), cols(:)
    double precision :: table(2, 2)
    integer :: stat
    character(200) :: message

    table = reshape([1d0, 1d0, 1d0, 0d0], [2, 2])
    call problem%create(2, 1)
    call problem%set_objective([1d0, 3d0])
    call problem%set_row_bounds([2d0], [QNIPM_INFINITY])
    call problem%set_dense_matrix(table(:, 1:1), stat, message)
    call expect(message == 'a is 2 by 1, but must be 1 by 2', 'a dense matrix of the wrong shape')
    call problem%set_dense_matrix(table(1:1, :))
    call problem%add_dense_rows([-QNIPM_INFINITY], [1d0], table(2:2, :))
    call problem%add_dense_cols([2d0], [0d0], [QNIPM_INFINITY], table(:, 2:2))

    call solver%create()
    call solver%set_basis(problem, spread(QNIPM_BASIS_LOWER, 1, 3), spread(QNIPM_BASIS_BASIC, 1, 2))
    call solver%solve(problem)
    call solver%get_solution(x)
    work = solver%statistics()
    call expect(norm2(x - [1, 0, 1]) < 1d-12 .and. work%iterations == 0 .and. work%crossover_pivots > 0, 'a given basis')
    call solver%get_cost_ranges_of([3, 2], lower, upper)
    call expect(all(nint(lower) == [1, 2]), 'chosen ranges of costs')
    call solver%get_rhs_ranges_of([2], lower, upper)
    call expect(all(nint([lower, upper]) == [0, 2]), 'chosen ranges of right-hand sides')
    call solver%get_rhs_ranges_of([3], lower, upper, stat, message)
    call expect(message == 'row 3 is not from 1 to 2', 'the range of a row that is not there')
    call solver%write_basis(problem, 'given.bas')
    call solver%create()
    call solver%read_basis(problem, 'given.bas')
    call solver%solve(problem)
    work = solver%statistics()
    call expect(work%iterations + work%crossover_pivots == 0, 'a basis from a file')

    call problem%create(2, 0)
    call problem%set_dense_hessian(QNIPM_PART_LOWER, reshape([2d0, 1d0, 9d0, 3d0], [2, 2]))
    call problem%get_hessian(QNIPM_PART_FULL, rows, cols, x)
    call expect(all(nint(x) == [2, 1, 1, 3]), 'a dense Q')
    call solver%destroy()
    call problem%destroy()
  end subroutine

  subroutine conflicts()
    type(qnipm_problem) :: problem, made
    type(qnipm_solver) :: solver
    double precision, allocatable :: moves(:), x(:)
    integer, allocatable :: cols(:), rows(:)
    double precision :: amount
    logical :: irreducible
    integer :: stat

    call problem%create(3, 2)
    call problem%set_objective([1d0, 1d0, 1d0])
    call problem%set_dense_matrix(reshape([1d0, 0d0, 1d0, 1d0, 0d0, 1d0], [2, 3]))
    call problem%set_row_bounds([5d0, 1d0], [QNIPM_INFINITY, QNIPM_INFINITY])
    call problem%set_col_bounds([0d0, 0d0, 0d0], [1d0, 2d0, 9d0])
    call solver%create()
    call solver%find_conflict(problem, stat=stat)
    call expect(stat == QNIPM_ERROR_OUT_OF_ORDER, 'a conflict before a solve')
    call solver%solve(problem)
    call solver%find_conflict(problem, cols, rows, irreducible, amount, made)
    call expect(all([cols, rows] == [QNIPM_CONFLICT_UPPER, QNIPM_CONFLICT_UPPER, 0, QNIPM_CONFLICT_LOWER, 0]), 'a conflict')
    call expect(irreducible .and. abs(amount - 2) < 1d-6, 'how far a conflict misses')
    call expect(made%num_rows() == 1, 'a conflict as a problem')
    call solver%solve_relaxed(problem, [3d0, 2d0, 1d0], [9d0, 9d0], col_upper_moves=moves, violation=amount, relaxed=made)
    call solver%get_solution(x)
    call expect(norm2([moves, amount, x] - [0, 2, 0, 4, 1, 4, 0]) < 1d-6, 'the least violation')
    call expect_objective(solver, made, 5d0, 'the relaxed problem')
    call solver%solve_relaxed(problem, col_weights=spread(QNIPM_INFINITY, 1, 3), row_lower_moves=moves)
    call expect(norm2(moves - [-2, 0]) < 1d-6, 'columns that are held')

    call problem%create(4, 1)
    call problem%set_objective(spread(-1d0, 1, 4))
    call problem%set_dense_matrix(reshape([1d0, -1d0, 1d0, -1d0], [1, 4]))
    call problem%set_row_bounds([0d0], [0d0])
    call solver%solve(problem)
    call solver%find_sparse_ray(problem, x)
    call expect(count(x > 0) == 2, 'a sparse ray')
    call solver%destroy()
    call problem%destroy()
    call made%destroy()
  end subroutine

  subroutine count_any_line(line)
    character(*), intent(in) :: line
    if (len(line) > 0) lines = lines + 1
  end subroutine

  subroutine run()
    type(qnipm_problem) :: problem, copy
    type(qnipm_solver) :: solver
    type(qnipm_stepper) :: stepper
    type(qnipm_statistics) :: work
    double precision, allocatable :: rows(:), cols(:), values(:)
    double precision :: x(2), y(1), z(2), s(1), w(1), offset, lengths(2)
    integer, allocatable :: i(:), j(:)
    integer :: stat, kind, crossed, advice
    character(200) :: message

    call problem%create(2, 1)
    call problem%set_objective([0d0, -1d0], offset=2d0)
    call problem%set_hessian(QNIPM_PART_UPPER, QNIPM_LAYOUT_COLUMNS, [1, 2, 3], [1, 2], [2d0, 2d0])
    call problem%set_matrix(QNIPM_LAYOUT_ROWS, [1, 3], [1, 2], [1d0, 1d0])
    call problem%set_row_bounds([1d0], [1d0])
    call problem%set_matrix(QNIPM_LAYOUT_TRIPLETS, [1], [3], [1d0], stat, message)
    call expect(stat == QNIPM_ERROR_INVALID_ARGUMENT .and. index(message, 'inner[1] is 3') > 0, 'bad index')
    call problem%set_objective([1d0], stat=stat, errmsg=message)
    call expect(message == 'c has 1 entries, but 2 are needed', 'bad size')

    call solver%create()
    call solver%set_option('presolve  ', 'off  ')
    call solver%set_option('threads', 1)
    call solver%set_option('tolerence', 1d-9, stat, message)
    call expect(qnipm_error_text(stat) == 'invalid_option' .and. index(message, '"tolerance"') > 0, 'bad option')
    call expect(solver%option('threads')//qnipm_option_text(1, QNIPM_OPTION_NAME) == '1tolerance', 'options')
    call solver%set_log(count_line)
    call expect_optimum(solver, problem, 'direct')
    call solver%set_monitor(stop_at_two)
    call solver%solve(problem)
    work = solver%statistics()
    call expect(qnipm_status_text(solver%status()) == 'interrupted' .and. work%iterations == 2, 'monitor')
    call solver%set_monitor()
    call solver%set_log()
    call solver%set_start(problem, [0.3d0, 0.7d0])
    call expect_optimum(solver, problem, 'start')
    call expect(lines == 2, 'log')

    call problem%write_mps('copy.mps')
    call copy%read('copy.mps')
    call copy%get_matrix(i, j, values)
    call copy%get_objective(offset=offset)
    call expect(all(j == [1, 2]) .and. nint(offset) == 2, 'files')
    call expect(copy%col_name(2)//copy%row_name(1) == 'x1r0', 'names')
    call copy%set_col_bounds([0d0, 0d0], [0.25d0, 0.25d0])
    call solver%solve(copy)
    call solver%get_certificate(kind, rows, cols)
    call expect(kind == QNIPM_CERTIFICATE_FARKAS .and. rows(1) > 0 .and. all(cols < 0), 'Farkas vector')
    call copy%set_col_bounds([0d0, 1d0], [1d0, 0d0])
    call solver%solve(copy)
    call solver%get_certificate(kind, rows, cols, crossed)
    call expect(crossed == 2, 'crossed bounds')

    call solver%set_linear_solver(analyse, factorize, solve_dense)
    call expect_optimum(solver, problem, 'own linear solver')
    call expect(singular_reports > 1, 'own factorization')
    call solver%set_linear_solver()
    call problem%set_operator(times_a, times_a_transposed, multiply_hessian=times_q)
    call expect_optimum(solver, problem, 'operator')

    x = 1; y = 1; z = 1; s = 1; w = 1
    call stepper%create(2, 1, 'broyden_sparse', 5, upper=[2d0])
    call stepper%set_log(count_any_line)
    call stepper%record(advice, x, y, z, x, y, s, w, s)
    call expect(qnipm_advice_text(advice) == 'first', 'advice')
    call expect(lines == 3, 'the stepper''s log')
    call expect(stepper%warning() == '', 'the stepper''s warning')
    call stepper%get_safe_step_lengths(lengths(1), lengths(2), -2 * x, y, z, s, w)
    call expect(lengths(1) > 0 .and. lengths(1) < 0.5d0, 'safe step lengths')
    call stepper%factorized()
    call stepper%step(failing_backsolve, x, y, z, s, w, stat)
    call expect(stat == QNIPM_ERROR_CALLBACK, 'failed backsolve')
    call stepper%adjust(x, y, z, s, w)
    call expect(stepper%backsolves() == 2, 'backsolves')
    call stepper%adjust(x, x, z, s, w, stat)
    call expect(stat == QNIPM_ERROR_INVALID_ARGUMENT, 'block of the wrong size')

    call stepper%destroy()
    call solver%destroy()
    call problem%destroy()
    call copy%destroy()
  end subroutine
end module

program test
  use fixtures
  implicit none
  call run()
  call changes()
  call warnings_and_crossover()
  call dense_matrices_and_a_given_basis()
  call conflicts()
end program
