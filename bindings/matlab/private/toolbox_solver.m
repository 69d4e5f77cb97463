function solver = toolbox_solver(options, vertex)
    % A solver set up from an options struct or object, which may mix the toolbox's names and ours.
    % VERTEX says whether crossover is on when the options name no algorithm.
    solver = qnipm_solver('crossover', vertex);
    if isempty(options)
        return
    elseif ~isstruct(options) && ~isobject(options)
        error('qnipm:invalid_argument', 'options must be a struct, or come from optimoptions');
    end
    optimality = limit(options, {'OptimalityTolerance', 'TolFun'}, str2double(solver.option('tolerance')));
    feasibility = limit(options, {'ConstraintTolerance', 'TolCon'}, inf);
    % One tolerance covers both, so a loose ConstraintTolerance changes nothing. The toolbox's users write 0 or
    % eps for "as tight as possible", and 1e-12 is about the least that rounding lets most problems reach.
    solver.set_options('tolerance', min(max(min(optimality, feasibility), 1e-12), 0.1));
    iterations = limit(options, {'MaxIterations', 'MaxIter'}, str2double(solver.option('max_iterations')));
    solver.set_options('max_iterations', floor(min(iterations, double(intmax))));
    solver.set_options('time_limit', limit(options, {'MaxTime'}, inf));
    if ~isempty(word(options, 'Algorithm'))
        solver.set_options('crossover', ~isempty(strfind(word(options, 'Algorithm'), 'simplex')));
    end
    solver.verbose = strncmp(word(options, 'Display'), 'iter', 4);
    % The toolbox's other names, which have capitals, mean nothing here.
    for name = fieldnames(options)'
        if strcmp(name{1}, lower(name{1})) && ~isempty(options.(name{1}))
            solver.set_options(name{1}, options.(name{1}));
        end
    end
end

function value = given(options, name)
    value = [];
    if any(strcmp(fieldnames(options), name))
        value = options.(name);
    end
end

function value = word(options, name)
    value = char(given(options, name));
end

function least = limit(options, names, default)
    % The least number under these names. The toolbox states some defaults as text, which stands for ours.
    least = [];
    for name = names
        value = given(options, name{1});
        if isempty(value) || ischar(value) || isa(value, 'string')
            continue
        elseif ~isnumeric(value) || ~isscalar(value) || ~(value >= 0)
            error('qnipm:invalid_option', 'options.%s must be a number that is not negative', name{1});
        end
        least = min([least, double(value)]);
    end
    if isempty(least)
        least = default;
    end
end
