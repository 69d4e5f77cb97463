classdef qnipm_solver < handle
    % QNIPM_SOLVER  Options, and what one solve can reuse from the last.
    %   SOLVER = QNIPM_SOLVER('name', value, ...) sets options; true and false stand for 'on' and 'off'.
    %
    %   Methods. MODEL is a model struct or a QNIPM_PROBLEM.
    %     RESULT = SOLVER.solve(MODEL)            Ctrl-C stops it, and the solver stays usable
    %     RESULT = SOLVER.solve(MODEL, X, Y, Z)   starts from a point; Y and Z may be left out
    %     SOLVER.set_options('name', value, ...)
    %     TEXT = SOLVER.option('name')
    %     MODEL = SOLVER.read(FILE)               reads an MPS, QPS or LP file into a model struct
    %     SOLVER.write(MODEL, FILE)               writes MPS, with the names and the integer marks
    %     RANGES = SOLVER.cost_ranges(COLS)       after crossover: for each cost, the least and greatest value
    %     RANGES = SOLVER.rhs_ranges(ROWS)        for which the basis stays optimal; likewise for each row.
    %                                             COLS and ROWS are indices or a mask; without them, all count.
    %     SOLVER.write_basis(MODEL, FILE)         writes that basis as an MPS basis file
    %     SOLVER.set_basis(MODEL, COL_BASIS, ROW_BASIS)
    %     SOLVER.read_basis(MODEL, FILE)          the next solve of this LP goes on from the basis by simplex pivots
    %     CONFLICT = SOLVER.find_conflict(MODEL)  after the status 'infeasible': a few bounds that cannot all hold
    %     [RAY, EXPLANATION] = SOLVER.find_sparse_ray(MODEL)
    %                                             after the status 'unbounded': a ray with few nonzeros
    %     RELAXATION = SOLVER.solve_relaxed(MODEL, COL_WEIGHTS, ROW_WEIGHTS)
    %                                             solves after the least weighted sum of moves of bounds that makes
    %                                             MODEL feasible. Weights are 1 unless given; Inf holds a bound still.
    %     delete(SOLVER)                          frees it at once
    %
    %   Properties
    %     verbose   whether to print the log
    %     monitor   empty, or a function of a progress struct that returns true to stop
    %
    %   A model struct means: optimize x'Qx/2 + c'x + offset with bounds on A x and on x. Only c is needed.
    %     c, Q, offset           Q has both triangles
    %     maximize               false unless given
    %     A, row_lower, row_upper
    %     col_lower, col_upper   0 and Inf unless given
    %     col_names, row_names   cells of text, for files and messages
    %     integer                marks integer columns, which solve refuses unless relax_integrality is on
    %
    %   A result has these fields.
    %     status                 'optimal', 'near_optimal', 'infeasible', 'unbounded', 'iteration_limit',
    %                            'time_limit', 'interrupted' or 'numerical_failure'
    %     explanation            why the status is not optimal
    %     objective, x, y, z     the optimum or the best iterate; at an optimum Q x + c = A'y + z
    %     row_activities         A x
    %     primal_residual, dual_residual, gap
    %     worst_row, worst_col   where the primal and the dual residual are largest, or 0
    %     certificate            its kind is 'none', 'farkas' (with y and z), 'ray' (with ray), or
    %                            'crossed_col_bounds' or 'crossed_row_bounds' (with index)
    %     crossover              with that option, 'basis', 'active_set', 'failed' or 'stopped'; else 'not_run'
    %     col_basis, row_basis   with a basis: 0 at the lower bound, 1 basic, 2 at the upper bound, 3 free at zero
    %     iterations, newton_steps, quasi_newton_steps, factorizations, backsolves, inner_iterations,
    %     analyses, factor_nonzeros, strategies, crossover_pivots, crossover_seconds, seconds
    %
    %   A conflict has these fields.
    %     col_sides, row_sides   0 outside it, 1 for the lower bound, 2 for the upper bound, 3 for crossed bounds
    %     irreducible            whether the others can hold without any one member; false if a limit came first
    %     miss                   the least sum of violations of the member rows
    %     model, explanation     the members alone, as a model struct and as inequalities
    %
    %   A relaxation has these fields.
    %     col_lower_moves, col_upper_moves, row_lower_moves, row_upper_moves
    %                            each bound's new value less its old one
    %     violation              their weighted sum; NaN if none were found, and result.status then says why
    %     model, result          the model with the moved bounds, and its solution
    %
    %   A progress struct has iteration, quasi_newton, factorizations, objective, primal_residual,
    %   dual_residual, gap, mu, primal_step, dual_step and seconds.

    properties
        % Whether to print the log.
        verbose = false
        % Empty, or a function of a progress struct that returns true to stop.
        monitor = []
    end

    properties (Access = private, Transient)
        id = []
    end

    methods

        function self = qnipm_solver(varargin)
            self.id = qnipm_mex('new');
            qnipm_mex('solver', self.id);
            self.set_options(varargin{:});
        end

        function delete(self)
            if ~isempty(self.id)
                qnipm_mex('free', self.id);
            end
        end

        function set_options(self, varargin)
            set_pairs(self.id, varargin);
        end

        function value = option(self, name)
            value = qnipm_mex('get', self.id, char(name));
        end

        function result = solve(self, model, varargin)
            start = [cellfun(@(v) column(v), varargin, 'UniformOutput', false), {[], [], []}];
            result = run_task('solve', self.id, as_problem(model), self.verbose, self.monitor, start{1:3});
        end

        function conflict = find_conflict(self, model)
            conflict = run_task('find_conflict', self.id, as_problem(model), self.verbose, self.monitor);
        end

        function [ray, explanation] = find_sparse_ray(self, model)
            found = run_task('find_sparse_ray', self.id, as_problem(model), self.verbose, self.monitor);
            [ray, explanation] = deal(found.ray, found.explanation);
        end

        function relaxation = solve_relaxed(self, model, col_weights, row_weights)
            if nargin < 3 || isempty(col_weights)
                col_weights = 1;
            end
            if nargin < 4 || isempty(row_weights)
                row_weights = 1;
            end
            problem = as_problem(model);
            sizes = problem.shape();
            weights = [checked('col_weights', col_weights, 'weight', sizes(2))
                       checked('row_weights', row_weights, 'weight', sizes(1))];
            relaxation = run_task('solve_relaxed', self.id, problem, self.verbose, self.monitor, weights);
        end

        function model = read(~, file)
            problem = qnipm_problem(char(file));
            model = problem.model();
        end

        function write(~, model, file)
            problem = as_problem(model);
            problem.write_mps(file);
        end

        function ranges = cost_ranges(self, varargin)
            ranges = qnipm_mex('cost_ranges', self.id, chosen_or_all(self.id, 'cols', varargin{:}));
        end

        function ranges = rhs_ranges(self, varargin)
            ranges = qnipm_mex('rhs_ranges', self.id, chosen_or_all(self.id, 'rows', varargin{:}));
        end

        function set_basis(self, model, col_basis, row_basis)
            problem = as_problem(model);
            sizes = problem.shape();
            qnipm_mex('set_basis', self.id, problem.id, checked('col_basis', col_basis, 'basis', sizes(2)), ...
                      checked('row_basis', row_basis, 'basis', sizes(1)));
        end

        function read_basis(self, model, file)
            problem = as_problem(model);
            qnipm_mex('read_basis', self.id, problem.id, char(file));
        end

        function write_basis(self, model, file)
            problem = as_problem(model);
            qnipm_mex('write_basis', self.id, problem.id, char(file));
        end

    end
end

function indices = chosen_or_all(id, side, selection)
    sizes = qnipm_mex('solved_shape', id);
    count = sizes(1 + strcmp(side, 'cols'));
    if nargin < 3
        selection = 1:count;
    end
    indices = selected(side, selection, count);
end
