function [model, start] = toolbox_model(p)
    % The model struct and the starting point for a problem struct of the toolbox's form, checked under the
    % toolbox's names. The inequalities come first. Bounds that no number meets are left in.
    n = max([numel(p.f), size(p.H, 2), size(p.Aineq, 2), size(p.Aeq, 2)]);
    [A, b] = constraints(p.Aineq, p.bineq, n, 'A', 'b');
    [Aeq, beq] = constraints(p.Aeq, p.beq, n, 'Aeq', 'beq');
    f = checked('f', p.f, 'finite');
    if isempty(f)
        f = zeros(n, 1);
    elseif numel(f) ~= n
        error('qnipm:invalid_argument', 'f has %d entries, but %d are needed', numel(f), n);
    end
    model = struct('c', f, 'Q', symmetric(p.H, n), 'A', [A; Aeq], ...
                   'row_lower', [-inf(size(b)); beq], 'row_upper', [b; beq], ...
                   'col_lower', bounds('lb', p.lb, n, -inf), 'col_upper', bounds('ub', p.ub, n, inf), ...
                   'integer', false(n, 1));
    model.integer(selected('intcon', p.intcon, n)) = true;
    % The toolbox's interior point and simplex methods ignore x0, so code for them may pass anything.
    start = [];
    if isnumeric(p.x0) && isreal(p.x0) && numel(p.x0) == n && all(isfinite(p.x0(:)))
        start = p.x0;
    elseif ~isempty(p.x0)
        warning('qnipm:start_ignored', 'x0 is ignored, since it is not %d finite numbers', n);
    end
end

function [A, b] = constraints(A, b, n, name, rhs_name)
    if isempty(A) && isempty(b)
        A = zeros(0, n);
    elseif ~isequal(size(A), [numel(b), n])
        error('qnipm:invalid_argument', '%s must be %d by %d, to match %s and f', name, numel(b), n, rhs_name);
    end
    A = checked(name, A, 'matrix');
    b = checked(rhs_name, b, 'number');
end

function values = bounds(name, values, n, default)
    values = checked(name, values, 'number');
    if numel(values) > n
        warning('qnipm:long_bounds', '%s has %d entries for %d variables; the rest are ignored', ...
                name, numel(values), n);
    elseif ~isempty(values) && numel(values) < n
        warning('qnipm:short_bounds', '%s has only %d of %d entries; the rest are unbounded', name, numel(values), n);
    end
    values = [values(1:min(n, end), 1); repmat(default, max(n - numel(values), 0), 1)];
end

function H = symmetric(H, n)
    H = checked('H', H, 'matrix');
    if ~isempty(H) && ~isequal(size(H), [n, n])
        error('qnipm:invalid_argument', 'H must be %d by %d', n, n);
    elseif nnz(H) > 0 && norm(H - H', 1) > sqrt(eps) * norm(H, 1)
        warning('qnipm:not_symmetric', 'H is not symmetric; (H + H'')/2 is used');
    end
    H = (H + H') / 2;
end
