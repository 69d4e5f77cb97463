function [x, fval, exitflag, output, lambda] = solve_toolbox_form(p, failure_flag, vertex)
    % Solves a problem struct of the toolbox's form. A numerical failure gets failure_flag.
    % VERTEX says whether the default algorithm returns one.
    for name = {'H', 'f', 'Aineq', 'bineq', 'Aeq', 'beq', 'lb', 'ub', 'x0', 'intcon', 'options'}
        if ~isfield(p, name{1})
            p.(name{1}) = [];
        end
    end
    [model, start] = toolbox_model(p);
    solver = toolbox_solver(p.options, vertex);
    [x, fval, lambda] = deal([]);
    output = struct('iterations', 0, 'factorizations', 0, 'algorithm', 'qnipm', 'message', '', ...
                    'constrviolation', [], 'firstorderopt', [], 'cgiterations', 0, 'certificate', [], ...
                    'explanation', '', 'crossover', 'not_run');
    if any([model.col_lower; model.row_lower; -model.col_upper; -model.row_upper] >= infinite_bound())
        [exitflag, output.message] = deal(-2, 'infeasible');
        return
    end
    try
        result = solver.solve(model, start);
    catch thrown
        if ~strcmp(thrown.identifier, 'qnipm:not_convex')
            rethrow(thrown);
        end
        exitflag = -6;
        output.message = thrown.message;
        return
    end
    flags = struct('optimal', 1, 'near_optimal', 2, 'iteration_limit', 0, 'time_limit', 0, ...
                   'infeasible', -2, 'unbounded', -3);
    exitflag = failure_flag;
    if isfield(flags, result.status)
        exitflag = flags.(result.status);
    end
    output.iterations = result.iterations;
    output.factorizations = result.factorizations;
    output.cgiterations = result.inner_iterations;
    output.message = result.status;
    output.explanation = result.explanation;
    output.crossover = result.crossover;
    output.certificate = result.certificate;
    if strcmp(result.certificate.kind, 'crossed_col_bounds')
        x = p.x0;
    elseif strcmp(result.certificate.kind, 'none')
        x = result.x;
        fval = result.objective;
        % The toolbox has H x + f + A' ineqlin + Aeq' eqlin - lower + upper = 0.
        lambda = struct('lower', max(result.z, 0), 'upper', max(-result.z, 0), ...
                        'ineqlin', column(-result.y(1:numel(p.bineq))), ...
                        'eqlin', column(-result.y(numel(p.bineq) + 1:end)));
        gradient = model.c - model.A' * result.y - result.z;
        if ~isempty(model.Q)
            gradient = gradient + model.Q * x;
        end
        output.firstorderopt = norm(gradient, inf);
        output.constrviolation = max([0; model.row_lower - result.row_activities
                                      result.row_activities - model.row_upper]);
    end
end
