function values = checked(name, values, kind, count)
    % The values as doubles, or an error that names the first one at fault.
    % KIND is 'matrix', which stays full or sparse, or 'finite', 'lower', 'upper', 'weight', 'basis' or 'number',
    % which give a column.
    % With COUNT, that many entries are needed, and one number stands for as many copies of itself.
    if ~(isnumeric(values) || islogical(values)) || ~isreal(values)
        error('qnipm:invalid_argument', '%s must hold real numbers', name);
    end
    if strcmp(kind, 'matrix')
        values = finite_matrix(name, double(values));
        return
    end
    values = column(values);
    if nargin > 3 && isscalar(values)
        values = repmat(values, count, 1);
    elseif nargin > 3 && numel(values) ~= count
        error('qnipm:invalid_argument', '%s has %d entries, but %d are needed', name, numel(values), count);
    end
    reason = sprintf('which no number can have as its %s bound', kind);
    switch kind
        case 'lower'
            valid = values < infinite_bound();
        case 'upper'
            valid = values > -infinite_bound();
        case 'finite'
            [valid, reason] = deal(isfinite(values), 'not a finite number');
        case 'weight'
            [valid, reason] = deal(values > 0, 'not a positive number');
        case 'basis'
            [valid, reason] = deal(ismember(values, 0:3), 'not 0, 1, 2 or 3');
        otherwise
            [valid, reason] = deal(~isnan(values), 'not a number');
    end
    k = find(~valid, 1);
    if ~isempty(k)
        error('qnipm:invalid_argument', '%s(%d) is %g, %s', name, k, values(k), reason);
    end
end

function values = finite_matrix(name, values)
    if ~ismatrix(values)
        error('qnipm:invalid_argument', '%s must have two dimensions', name);
    end
    % Octave has diagonal and permutation matrices, which the gateway would receive in full.
    if exist('OCTAVE_VERSION', 'builtin') && ~strcmp(typeinfo(values), 'matrix')
        values = sparse(values);
    end
    if issparse(values) || ~all(isfinite(values(:)))
        [i, j, entries] = find(values);
        k = find(~isfinite(entries), 1);
        if ~isempty(k)
            error('qnipm:invalid_argument', '%s(%d,%d) is %g, not a finite number', name, i(k), j(k), entries(k));
        end
    end
end
