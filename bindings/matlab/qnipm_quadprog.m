function [x, fval, exitflag, output, lambda] = qnipm_quadprog(varargin)
    % QNIPM_QUADPROG  Minimizes x'Hx/2 + f'x with A x <= b, Aeq x = beq and lb <= x <= ub.
    %   [X, FVAL, EXITFLAG, OUTPUT, LAMBDA] = QNIPM_QUADPROG(H, f, A, b, Aeq, beq, lb, ub, x0, options)
    %   takes quadprog's arguments, or its problem struct. Any may be empty, and the last ones left out.
    %   EXITFLAG is 1 for optimal, 2 for near-optimal, 0 at a limit, -2 for infeasible, -3 for unbounded,
    %   -6 for not convex and -8 for a numerical failure.
    %   OUTPUT has iterations, factorizations, cgiterations, algorithm, message, explanation, constrviolation,
    %   firstorderopt, certificate and crossover. LAMBDA has ineqlin, eqlin, lower and upper.
    %   A problem struct has H, f, Aineq, bineq, Aeq, beq, lb, ub, x0, options and intcon. Integer variables are
    %   refused unless options.relax_integrality is set.
    %   OPTIONS may hold the options of QNIPM_SOLVER, and the toolbox's Display, MaxIterations, MaxTime,
    %   OptimalityTolerance and ConstraintTolerance, or their older names. Its other options are ignored.
    names = {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'options'};
    [x, fval, exitflag, output, lambda] = solve_toolbox_form(named_arguments(names, varargin), -8, false);
end
