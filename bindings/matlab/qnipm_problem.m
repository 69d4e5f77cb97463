classdef qnipm_problem < handle
    % QNIPM_PROBLEM  A model that can be changed between solves, as cutting planes and column generation do.
    %   PROBLEM = QNIPM_PROBLEM(MODEL) copies a model struct; HELP QNIPM_SOLVER lists its fields.
    %   PROBLEM = QNIPM_PROBLEM(FILE) reads an MPS, QPS or LP file.
    %   A QNIPM_SOLVER with the option warm_start starts from its last solution after any change below.
    %
    %   Methods. ROWS and COLS are indices or a logical mask, and one cost or bound stands for all.
    %     MODEL = PROBLEM.model()                       a copy of the data, as a model struct
    %     SIZES = PROBLEM.shape()                       the numbers of rows and of columns
    %     PROBLEM.change_cost(COLS, COST)
    %     PROBLEM.change_col_bounds(COLS, LOWER, UPPER)
    %     PROBLEM.change_row_bounds(ROWS, LOWER, UPPER)
    %     PROBLEM.change_matrix_values(VALUES)          in the order of nonzeros(A); an entry set to 0 keeps its place
    %     PROBLEM.change_hessian_values(VALUES)         likewise for both triangles of Q
    %     PROBLEM.set_matrix(A), PROBLEM.set_hessian(Q) replace a whole matrix
    %     PROBLEM.add_rows(A, LOWER, UPPER)             appends the rows LOWER <= A x <= UPPER
    %     PROBLEM.add_cols(C, A, LOWER, UPPER)          appends columns, with no entries in Q
    %     PROBLEM.delete_rows(ROWS), PROBLEM.delete_cols(COLS)
    %     PROBLEM.write_mps(FILE), PROBLEM.write_lp(FILE)
    %     disp(PROBLEM)                                 shows its size
    %     delete(PROBLEM)                               frees it at once

    properties (SetAccess = private, Hidden, Transient)
        id = []
    end

    methods

        function self = qnipm_problem(source)
            self.id = qnipm_mex('new');
            if ischar(source) || isa(source, 'string')
                for message = qnipm_mex('read', self.id, char(source))'
                    warning('qnipm:file', '%s', message{1});
                end
            else
                qnipm_mex('problem', self.id, complete_model(source));
            end
        end

        function delete(self)
            if ~isempty(self.id)
                qnipm_mex('free', self.id);
            end
        end

        function disp(self)
            for k = 1:numel(self)
                fprintf('  qnipm_problem%s\n', described(self(k)));
            end
        end

        function model = model(self)
            model = qnipm_mex('model', self.id);
        end

        function sizes = shape(self)
            sizes = qnipm_mex('shape', self.id);
        end

        function change_cost(self, cols, cost)
            cols = chosen(self, 'cols', cols);
            qnipm_mex('change_costs', self.id, cols, checked('cost', cost, 'finite', numel(cols)));
        end

        function change_col_bounds(self, cols, lower, upper)
            cols = chosen(self, 'cols', cols);
            qnipm_mex('change_col_bounds', self.id, cols, checked('lower', lower, 'lower', numel(cols)), ...
                      checked('upper', upper, 'upper', numel(cols)));
        end

        function change_row_bounds(self, rows, lower, upper)
            rows = chosen(self, 'rows', rows);
            qnipm_mex('change_row_bounds', self.id, rows, checked('lower', lower, 'lower', numel(rows)), ...
                      checked('upper', upper, 'upper', numel(rows)));
        end

        function change_matrix_values(self, values)
            qnipm_mex('change_matrix_values', self.id, checked('values', values, 'finite'));
        end

        function change_hessian_values(self, values)
            qnipm_mex('change_hessian_values', self.id, checked('values', values, 'finite'));
        end

        function set_matrix(self, A)
            qnipm_mex('set_matrix', self.id, checked('A', A, 'matrix'));
        end

        function set_hessian(self, Q)
            qnipm_mex('set_hessian', self.id, checked('Q', Q, 'matrix'));
        end

        function add_rows(self, A, lower, upper)
            qnipm_mex('add_rows', self.id, checked('A', A, 'matrix'), checked('lower', lower, 'lower', size(A, 1)), ...
                      checked('upper', upper, 'upper', size(A, 1)));
        end

        function add_cols(self, c, A, lower, upper)
            qnipm_mex('add_cols', self.id, checked('c', c, 'finite'), checked('A', A, 'matrix'), ...
                      checked('lower', lower, 'lower', numel(c)), checked('upper', upper, 'upper', numel(c)));
        end

        function delete_rows(self, rows)
            qnipm_mex('delete_rows', self.id, chosen(self, 'rows', rows));
        end

        function delete_cols(self, cols)
            qnipm_mex('delete_cols', self.id, chosen(self, 'cols', cols));
        end

        function write_mps(self, file)
            qnipm_mex('write_mps', self.id, char(file));
        end

        function write_lp(self, file)
            qnipm_mex('write_lp', self.id, char(file));
        end

    end
end

function indices = chosen(problem, side, selection)
    sizes = problem.shape();
    indices = selected(side, selection, sizes(1 + strcmp(side, 'cols')));
end

function text = described(problem)
    % A problem that was deleted, or is being solved, has no size to give.
    try
        sizes = problem.shape();
    catch thrown
        text = [': ' thrown.message];
        return
    end
    endings = {'s', ''};
    text = sprintf(' with %d row%s and %d column%s', sizes(1), endings{1 + (sizes(1) == 1)}, ...
                   sizes(2), endings{1 + (sizes(2) == 1)});
end
