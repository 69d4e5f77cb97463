function result = run_task(name, id, problem, verbose, monitor, varargin)
    % Runs a task on another thread, while this loop prints the log and calls the monitor. Ctrl-C and the
    % monitor's errors therefore arise here, outside the library, and the guard then stops the task.
    qnipm_mex('check_idle', id);
    guard = onCleanup(@() qnipm_mex('abandon', id));
    qnipm_mex(name, id, problem.id, double(verbose), double(~isempty(monitor)), varargin{:});
    stop = 0;
    while true
        event = qnipm_mex('next_event', id, stop);
        if ischar(event)
            fprintf('%s\n', event);
        elseif isstruct(event)
            stop = double(any(monitor(event)));
        elseif event
            break
        end
    end
    result = qnipm_mex('finish', id);
end
