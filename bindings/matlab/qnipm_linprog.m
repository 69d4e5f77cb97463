function [x, fval, exitflag, output, lambda] = qnipm_linprog(varargin)
    % QNIPM_LINPROG  Minimizes f'x with A x <= b, Aeq x = beq and lb <= x <= ub.
    %   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA] = QNIPM_LINPROG(f, A, b, Aeq, beq, lb, ub, options)
    %   takes linprog's arguments, or its problem struct; the older form with x0 before options works too.
    %   EXITFLAG is 1 for optimal, 3 for near-optimal, 0 at a limit, -2 for infeasible, -3 for unbounded
    %   and -7 for a numerical failure.
    %   OUTPUT has iterations, factorizations, cgiterations, algorithm, message, explanation, constrviolation,
    %   firstorderopt, certificate and crossover. LAMBDA has ineqlin, eqlin, lower and upper.
    %   A problem struct has f, Aineq, bineq, Aeq, beq, lb, ub, x0, options and intcon. Integer variables are
    %   refused unless options.relax_integrality is set.
    %   OPTIONS may hold the options of QNIPM_SOLVER, and the toolbox's Display, MaxIterations, MaxTime,
    %   OptimalityTolerance and ConstraintTolerance, or their older names. Its other options are ignored.
    %   X is a vertex, as with the toolbox's default, and OUTPUT.crossover is then 'basis'. An Algorithm without
    %   'simplex' in its name, such as 'interior-point', skips the crossover that finds it.
    names = {'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
    if nargin == 8 && ~isnumeric(varargin{8})
        names(8) = [];
    end
    [x, fval, exitflag, output, lambda] = solve_toolbox_form(named_arguments(names, varargin), -7, true);
    if exitflag == 2
        exitflag = 3;
    end
end
