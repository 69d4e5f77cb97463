function qnipm_test()
    % QNIPM_TEST  Checks the binding under Octave, against its own qp and glpk.
    tests = {@against_qp, @against_glpk, @exit_flags, @argument_forms, @toolbox_options, @lenient_arguments, ...
             @messages, @solver_class, @labels, @problem_class, @files, @crossover, @stepper_class, ...
             @vertex_by_default, @given_basis, @conflicts, @kinds_of_matrix, @help_is_complete};
    failed = 0;
    for k = 1:numel(tests)
        rand('state', 0);
        randn('state', 0);
        try
            tests{k}();
        catch thrown
            failed = failed + 1;
            fprintf('FAILED: %s, line %d: %s\n', func2str(tests{k}), thrown.stack(end - 1).line, thrown.message);
        end
    end
    fprintf('%d passed, %d failed\n', numel(tests) - failed, failed);
    assert(failed, 0);
end

function p = random_problem()
    x = rand(8, 1);
    root = randn(8);
    p = struct('H', root' * root, 'f', 5 * randn(8, 1), 'Aineq', randn(5, 8), 'Aeq', randn(2, 8), ...
               'lb', zeros(8, 1), 'ub', ones(8, 1));
    p.bineq = p.Aineq * x + rand(5, 1);
    p.beq = p.Aeq * x;
end

function check_multipliers(p, x, lambda)
    gradient = p.H * x + p.f + p.Aineq' * lambda.ineqlin + p.Aeq' * lambda.eqlin - lambda.lower + lambda.upper;
    assert(norm(gradient) < 1e-6 && all([lambda.ineqlin; lambda.lower; lambda.upper] >= 0));
end

function expect_error(identifier, action, words)
    try
        action();
    catch thrown
        assert(thrown.identifier, identifier);
        assert(nargin < 3 || ~isempty(strfind(thrown.message, words)), thrown.message);
        return
    end
    error('no error %s', identifier);
end

function against_qp()
    for k = 1:20
        p = random_problem();
        [x, fval, flag, output, lambda] = qnipm_quadprog(sparse(p.H), p.f', p.Aineq, p.bineq, sparse(p.Aeq), ...
                                                         p.beq, p.lb, p.ub);
        [expected, optimum] = qp(zeros(8, 1), p.H, p.f, p.Aeq, p.beq, p.lb, p.ub, [], p.Aineq, p.bineq);
        assert(flag == 1 && abs(fval - optimum) < 1e-6 && norm(x - expected) < 1e-3 && output.factorizations > 0);
        check_multipliers(p, x, lambda);
    end
end

function against_glpk()
    for k = 1:20
        p = random_problem();
        p.H = zeros(8);
        [x, fval, flag, ~, lambda] = qnipm_linprog(p.f, p.Aineq, p.bineq, p.Aeq, p.beq, p.lb, p.ub, optimset());
        [~, optimum, ~, extra] = glpk(p.f, [p.Aineq; p.Aeq], [p.bineq; p.beq], p.lb, p.ub, 'UUUUUSS');
        assert(flag == 1 && abs(fval - optimum) < 1e-6);
        assert(norm([lambda.ineqlin; lambda.eqlin] + extra.lambda) < 1e-4);
        check_multipliers(p, x, lambda);
    end
end

function exit_flags()
    [x, ~, flag, output] = qnipm_linprog(1, [1; -1], [1; -2]);
    assert(isempty(x) && flag == -2 && strcmp(output.certificate.kind, 'farkas'));
    [~, ~, flag] = qnipm_linprog([1, 1], [1, -1], 1);
    assert(flag, -3);
    [~, ~, flag] = qnipm_quadprog([1, 2; 2, 1], [0, 0]);
    assert(flag, -6);
    [x, fval, flag] = qnipm_quadprog(1, 0, [], [], [], [], 2, 1, 7);
    assert(x == 7 && isempty(fval) && flag == -2);
    p = random_problem();
    p.options = struct('MaxIterations', 1, 'Algorithm', 'interior-point-convex', 'quasi_newton', false);
    [~, ~, flag, output] = qnipm_quadprog(p);
    assert(flag == 0 && output.iterations == 1);
end

function argument_forms()
    assert(qnipm_quadprog(single(eye(2)), int32([-1, 2])), [1; -2], 1e-7);
    assert(qnipm_quadprog(eye(2), [], [], [], [], [], [1; -inf]), [1; 0], 1e-7);
    assert(qnipm_quadprog([], -1, 2, 6), 3, 1e-7);
    expect_error('qnipm:invalid_argument', @() qnipm_quadprog(eye(2), [1, 2, 3]));
    expect_error('qnipm:invalid_argument', @() qnipm_linprog([1, 2], [1, 1], [1, 2]));
    expect_error('qnipm:invalid_argument', @() qnipm_linprog([1, nan]));
    expect_error('qnipm:invalid_argument', @() qnipm_linprog([1, 1i]));
    expect_error('qnipm:invalid_option', @() qnipm_linprog(1, [], [], [], [], 0, 1, struct('tolerence', 1)));
end

function varargout = expect_warning(identifier, action)
    lastwarn('');
    varargout = cell(1, nargout);
    evalc('[varargout{:}] = action();');
    [~, raised] = lastwarn();
    assert(raised, identifier);
end

function toolbox_options()
    p = random_problem();
    [~, ~, ~, usual] = qnipm_quadprog(p);
    formula = '10*(numberOfEqualities+numberOfInequalities+numberOfVariables)';
    for options = {struct('MaxIterations', formula, 'MaxTime', inf), struct('ConstraintTolerance', 1e-2), ...
                   struct('MaxIter', inf, 'TolCon', 1)}
        p.options = options{1};
        [~, ~, flag, output] = qnipm_quadprog(p);
        assert(flag == 1 && output.iterations == usual.iterations);
    end
    for tolerance = [0, eps]
        p.options = optimset('TolFun', tolerance);
        [~, ~, flag, output] = qnipm_quadprog(p);
        assert(flag == 1 && output.firstorderopt < 1e-10);
    end
    p.options = struct('OptimalityTolerance', 1e-2);
    [~, ~, flag, output] = qnipm_quadprog(p);
    assert(flag == 1 && output.iterations < usual.iterations);
    p.options = struct('TolFun', -1);
    expect_error('qnipm:invalid_option', @() qnipm_quadprog(p), 'options.TolFun');
end

function lenient_arguments()
    for x0 = {[nan; 0], 1, ones(3, 1)}
        x = expect_warning('qnipm:start_ignored', @() qnipm_quadprog(eye(2), [1, 2], [], [], [], [], [], [], x0{1}));
        assert(x, [-1; -2], 1e-7);
    end
    assert(expect_warning('qnipm:long_bounds', @() qnipm_linprog([1, 1], [], [], [], [], [1, 2, 3])), [1; 2], 1e-7);
    for tail = {{1, -inf}, {[], [], 1, inf}, {[], [], [], [], inf}, {[], [], [], [], 0, -inf}}
        [x, fval, flag] = qnipm_linprog(1, tail{1}{:});
        assert(isempty(x) && isempty(fval) && flag == -2);
    end
    assert(qnipm_linprog(-1, [1; 2], [inf; 6]), 3, 1e-7);
end

function messages()
    invalid = 'qnipm:invalid_argument';
    expect_error(invalid, @() qnipm_linprog(1, [1; 1], [1, nan]), 'b(2) is NaN');
    expect_error(invalid, @() qnipm_linprog([1, 1], [], [], [1, inf], 1), 'Aeq(1,2) is Inf');
    expect_error(invalid, @() qnipm_linprog([1, 1], [], [], [], [], [0, nan]), 'lb(2) is NaN');
    expect_error(invalid, @() qnipm_quadprog([1, 0; 0, nan], [1, 1]), 'H(2,2) is NaN');
    solver = qnipm_solver();
    expect_error(invalid, @() solver.solve(struct('c', [1, 1], 'col_upper', [1, -inf])), 'col_upper(2) is -Inf');
    expect_error(invalid, @() solver.solve(struct('c', [1, 1]), [0, nan]), 'x(2) is NaN');
    expect_error(invalid, @() solver.solve(struct('c', [1, 1], 'Q', [1, 1; 0, 1])), 'entry (1, 2)');
    expect_error('qnipm:not_convex', @() solver.solve(struct('c', [1, 1], 'Q', [1, 0; 0, -1])), 'column 2');
end

function labels()
    model = struct('c', [-1; -1], 'A', [2, 2], 'row_upper', 3, 'integer', [false; true]);
    [model.col_names, model.row_names] = deal({['s' char([195, 188]) 'd']; 'x[0]'}, {'total'});
    solver = qnipm_solver();
    file = tempname();
    solver.write(model, file);
    copy = solver.read(file);
    unlink(file);
    assert(isequal({copy.col_names, copy.row_names, copy.integer}, {model.col_names, model.row_names, model.integer}));
    expect_error('qnipm:unsupported', @() solver.solve(copy), '"x[0]" is integer');
    p = struct('f', [-1; -1], 'Aineq', [2, 2], 'bineq', 3, 'lb', [0; 0], 'intcon', 2);
    expect_error('qnipm:unsupported', @() qnipm_linprog(p), 'column 2 is integer');
    p.options = struct('relax_integrality', true);
    [~, fval] = qnipm_linprog(p);
    assert(fval, -1.5, 1e-7);
    % A struct from a file may still gain a column.
    [copy.integer(2), copy.c(3), copy.A(1, 3), copy.col_lower(3), copy.col_upper(3), copy.Q] = deal(0, -2, 1, 0, 9, []);
    assert(expect_warning('qnipm:names_ignored', @() solver.solve(copy)).objective, -6, 1e-7);
end

function problem_class()
    problem = qnipm_problem(struct('c', [0, -1], 'Q', 2 * eye(2), 'A', [1, 1], 'row_lower', 1, 'row_upper', 1));
    solver = qnipm_solver('warm_start', true);
    solver.solve(problem);
    solver.verbose = true;
    changes = {@() problem.change_cost(1:2, 0), 0.5
               @() problem.change_row_bounds(1, 2, 2), 2
               @() problem.change_matrix_values([2, 2]), 0.5
               @() problem.change_hessian_values([2, 6]), 0.75
               @() problem.add_rows([1, 0], -inf, 0.5), 1
               @() problem.delete_rows([false, true]), 0.75
               @() problem.add_cols(0, 1, 0, 1), 0.1875
               @() problem.delete_cols(1), 0.75
               @() problem.change_col_bounds(2, 0, 0), 3
               @() problem.set_matrix([1, 1]), 12
               @() problem.set_hessian(eye(2)), 2};
    for k = 1:size(changes, 1)
        changes{k, 1}();
        result = [];
        assert(~isempty(strfind(evalc('result = solver.solve(problem);'), 'Warm start')));
        assert(result.objective, changes{k, 2}, 1e-6);
    end
    assert(problem.shape(), [1, 2]);
    assert(~isempty(strfind(evalc('problem'), 'qnipm_problem with 1 row and 2 columns')));
    expect_error('qnipm:invalid_argument', @() problem.delete_cols([1, 3]), 'cols(2) is 3');
    solver = qnipm_solver('presolve', false);
    solver.monitor = @(progress) any(problem.shape());
    expect_error('qnipm:out_of_order', @() solver.solve(problem));
    solver.monitor = @(progress) deleted(problem);
    expect_error('qnipm:invalid_argument', @() solver.solve(problem), 'deleted');
    assert(~isempty(strfind(evalc('disp(problem)'), 'deleted')));
end

function files()
    problem = qnipm_problem(struct('c', [1, 3], 'A', [1, 1], 'row_lower', 2));
    file = tempname();
    problem.write_lp(file);
    assert(qnipm_problem(file).model().c, [1; 3]);
    problem.write_mps(file);
    stream = fopen(file, 'a');
    fprintf(stream, 'a remark\n');
    fclose(stream);
    assert(expect_warning('qnipm:file', @() qnipm_problem(file)).shape(), [1, 2]);
    unlink(file);
end

function crossover()
    model = struct('c', [1, 3], 'A', [1, 1], 'row_lower', 2);
    solver = qnipm_solver('crossover', true);
    result = solver.solve(model);
    assert(result.crossover, 'basis');
    assert([result.x; result.col_basis; result.row_basis]', [2, 0, 1, 0, 0]);
    assert([solver.cost_ranges(); solver.rhs_ranges()], [0, 3; 1, inf; 0, inf]);
    file = tempname();
    solver.write_basis(model, file);
    assert(~isempty(strfind(fileread(file), 'x0')));
    unlink(file);
    % Every point between (2, 0) and (0, 2) is optimal.
    options = struct('Algorithm', 'dual-simplex-highs', 'presolve', false);
    assert(sort(qnipm_linprog([1, 1], [-1, -1], -2, [], [], [0, 0], [], options)), [0; 2]);
    options.MaxIterations = 0;
    [~, ~, ~, output] = qnipm_linprog([1, 1], [-1, -1], -2, [], [], [0, 0], [], options);
    assert(~isempty(output.explanation));
end

function vertex_by_default()
    % An assignment problem with two optimal vertices.
    Aeq = [kron(eye(3), ones(1, 3)); kron(ones(1, 3), eye(3))];
    p = struct('f', [1, 1, 2, 1, 1, 2, 2, 2, 1], 'Aeq', Aeq, 'beq', ones(6, 1), 'lb', zeros(9, 1));
    for options = {[], optimset('Display', 'off')}
        p.options = options{1};
        [x, fval, ~, output] = qnipm_linprog(p);
        assert(isequal(x, round(x)) && fval == 3 && strcmp(output.crossover, 'basis'));
    end
    for options = {struct('Algorithm', 'interior-point'), struct('crossover', false)}
        p.options = options{1};
        x = qnipm_linprog(p);
        assert(x(1), 0.5, 1e-6);
    end
end

function given_basis()
    model = struct('c', [1, 3, 2], 'A', [1, 1, 1; 1, 0, 0], 'row_lower', [2, -inf], 'row_upper', [inf, 1]);
    solver = qnipm_solver();
    expect_error('qnipm:out_of_order', @() solver.cost_ranges());
    solver.set_basis(model, 0, 1);
    result = solver.solve(model);
    assert(isequal(result.x, [1; 0; 1]) && result.iterations == 0 && result.crossover_pivots > 0);
    assert([solver.cost_ranges([3, 2]); solver.rhs_ranges([false, true])], [1, 3; 2, inf; 0, 2]);
    expect_error('qnipm:invalid_argument', @() solver.rhs_ranges(3), 'rows(1) is 3');
    expect_error('qnipm:invalid_argument', @() solver.set_basis(model, [0, 0, 7], 1), 'col_basis(3) is 7');
    file = tempname();
    solver.write_basis(model, file);
    solver = qnipm_solver();
    solver.read_basis(model, file);
    unlink(file);
    again = solver.solve(model);
    assert(isequal(again.col_basis, result.col_basis) && again.iterations + again.crossover_pivots == 0);
end

function conflicts()
    model = struct('c', [1, 1, 1], 'A', [1, 1, 0; 0, 1, 1], 'row_lower', [5, 1], 'col_upper', [1, 2, 9]);
    [model.col_names, model.row_names] = deal({'x[0]', 'x[1]', 'x[2]'}, {'row 7', 'other'});
    solver = qnipm_solver();
    expect_error('qnipm:out_of_order', @() solver.find_conflict(model));
    assert(solver.solve(model).status, 'infeasible');
    conflict = solver.find_conflict(model);
    assert([conflict.col_sides; conflict.row_sides; conflict.irreducible; conflict.miss]', [2, 2, 0, 1, 0, 1, 2], 1e-6);
    assert(~isempty(strfind(conflict.explanation, 'row 7: x[0] + x[1] >= 5')));
    assert(isequal(size(conflict.model.A), [1, 2]) && strcmp(solver.solve(conflict.model).status, 'infeasible'));
    relaxed = solver.solve_relaxed(model, [3, 2, 1], inf);
    assert([relaxed.col_upper_moves, relaxed.result.x, relaxed.model.col_upper], [0, 1, 1; 2, 4, 4; 0, 0, 9], 1e-6);
    assert(relaxed.violation, 4, 1e-6);
    assert(solver.solve_relaxed(model, inf).row_lower_moves, [-2; 0], 1e-6);
    assert(isnan(solver.solve_relaxed(model, inf, inf).violation));
    expect_error('qnipm:invalid_argument', @() solver.solve_relaxed(model, [], [1, 0]), 'row_weights(2) is 0');
    expect_in_help('qnipm_solver', [fieldnames(conflict); fieldnames(relaxed)]);
    solver.verbose = true;
    unnamed = rmfield(model, {'col_names', 'row_names'});
    assert(~isempty(strfind(evalc('solver.solve_relaxed(unnamed, inf);'), 'bound of row 1 moves')));
    solver.verbose = false;
    endless = struct('c', -ones(4, 1), 'A', [1, -1, 1, -1], 'row_lower', 0, 'row_upper', 0);
    assert(solver.solve(endless).status, 'unbounded');
    assert(nnz(solver.find_sparse_ray(endless)), 2);
end

function kinds_of_matrix()
    A = [1, 0, 3; 4, 5, 0];
    for given = {A, sparse(A), single(A), int8(A)}
        problem = qnipm_problem(struct('c', zeros(3, 1), 'A', given{1}));
        problem.add_rows(given{1}, 0, 1);
        assert(isequal(problem.model().A, [A; A]));
    end
    % In full, this Q would take 80 GB.
    assert(nnz(qnipm_problem(struct('c', ones(1e5, 1), 'Q', 2 * eye(1e5))).model().Q), 1e5);
    expect_error('qnipm:invalid_argument', @() problem.set_matrix(ones(4, 1, 3)), 'two dimensions');
end

function stop = deleted(object)
    delete(object);
    stop = false;
end

function expect_in_help(name, words)
    text = evalc(['help ' name]);
    for word = words(:)'
        assert(~isempty(regexp(text, ['\<' word{1} '\>'], 'once')), 'help %s lacks %s', name, word{1});
    end
end

function stop = check_progress(progress)
    expect_in_help('qnipm_solver', fieldnames(progress));
    stop = true;
end

function help_is_complete()
    for name = {'qnipm_problem', 'qnipm_solver', 'qnipm_stepper'}
        expect_in_help(name{1}, setdiff(methods(name{1}), name));
    end
    problem = qnipm_problem(struct('c', [1, 2], 'A', [1, 1], 'row_lower', 1));
    solver = qnipm_solver('presolve', false);
    solver.monitor = @check_progress;
    expect_in_help('qnipm_solver', [fieldnames(problem.model()); fieldnames(solver.solve(problem))]);
    [~, ~, ~, output, lambda] = qnipm_linprog(1, -1, 0);
    for name = {'qnipm_linprog', 'qnipm_quadprog'}
        expect_in_help(name{1}, [fieldnames(output); fieldnames(lambda)]);
    end
end

function solver_class()
    p = random_problem();
    model = struct('c', -p.f, 'Q', -(p.H + p.H') / 2, 'maximize', true, 'A', p.Aineq, 'row_upper', p.bineq);
    solver = qnipm_solver('warm_start', true, 'tolerance', 1e-9);
    assert(solver.option('warm_start'), 'on');
    cold = solver.solve(model);
    file = tempname();
    solver.write(model, file);
    copy = solver.read(file);
    unlink(file);
    warm = solver.solve(copy);
    assert(abs(warm.objective - cold.objective) < 1e-7 && warm.iterations < cold.iterations);
    assert(copy.maximize && strcmp(copy.col_names{2}, 'x1') && isequal(full(copy.A), p.Aineq));
    solver.set_options('warm_start', false);
    assert(solver.solve(copy).analyses, 0);
    solver.monitor = @(progress) progress.iteration == 2;
    assert(solver.solve(model).status, 'interrupted');
    solver.monitor = @(progress) error('mine:failed', 'from the monitor');
    expect_error('mine:failed', @() solver.solve(model));
    solver.monitor = @(progress) solver.solve(model);
    expect_error('qnipm:out_of_order', @() solver.solve(model));
    solver.monitor = [];
    solver.verbose = true;
    assert(~isempty(strfind(evalc('solver.solve(model);'), 'Status: optimal')));
    expect_error('qnipm:io', @() solver.read(file));
    delete(solver);
    expect_error('qnipm:invalid_argument', @() solver.option('threads'));
end

function d = backsolve(A, frozen, v)
    scale = frozen.x ./ frozen.z;
    d.y = (A * (scale .* A')) \ (v.y + A * (scale .* v.x - v.z ./ frozen.z));
    d.z = v.x - A' * d.y;
    d.x = (v.z - frozen.x .* d.z) ./ frozen.z;
end

function stepper_class()
    A = randn(10, 30);
    b = A * rand(30, 1);
    c = rand(30, 1);
    p = struct('x', ones(30, 1), 'y', zeros(10, 1), 'z', ones(30, 1));
    qn = qnipm_stepper(10, zeros(30, 1), [], 'broyden_sparse', 5, 'residuals', 'rhs_minus_lhs', 'safeguards', false);
    qn.set_regularization(0, zeros(10, 1));
    steps = 0;
    while p.x' * p.z > 1e-8 && steps < 200
        if ~strcmp(qn.record(p, c - A' * p.y - p.z, b - A * p.x), 'reuse')
            frozen = p;
            qn.factorized();
        end
        solve = @(v) backsolve(A, frozen, v);
        assert(solve(qn.adjust(p)).x, qn.apply(p, solve).x);
        expect_error('mine:failed', @() qn.step(@(v) error('mine:failed', 'from the backsolve')));
        [d, lengths] = qn.step(solve);
        assert(all(qn.safe_step_lengths(d) > 0));
        p = struct('x', p.x + lengths(1) * d.x, 'y', p.y + lengths(2) * d.y, 'z', p.z + lengths(2) * d.z);
        steps = steps + 1;
    end
    [~, optimum] = glpk(c, A, b);
    assert(abs(c' * p.x - optimum) < 1e-6 && qn.counts().factorizations < steps);
    qn.set_verbose(true);
    assert(~isempty(evalc('qn.record(p, c - A'' * p.y - p.z, b - A * p.x);')) && isempty(qn.last_warning()));
    expect_error('qnipm:invalid_argument', @() qn.record(p, 1, 1));
end
