/* The long calls, which run on a worker: the solve, and the searches for a conflict, a ray and the least violation. */
#include "gateway.h"

#include <stdlib.h>
#include <string.h>

/* It outlives the command that begins it, so its memory is not the interpreter's. */
struct task {
    mxArray *(*report)(const qnipm_solver *solver, const task *done);
    const qnipm_problem *problem;
    int64_t cols, rows;
    /* Each has an entry for every column, and then for every row. */
    double *weights, *lower_moves, *upper_moves;
    int32_t *sides;
    double *ray;
    int32_t irreducible;
    double amount;
    qnipm_problem *made;
};

static void free_task(object *self) {
    task *t = self->task;
    if (!t) return;
    free(t->weights), free(t->lower_moves), free(t->upper_moves), free(t->sides), free(t->ray);
    qnipm_problem_free(t->made), free(t);
    self->task = NULL;
}

static void *zeros(int64_t count, size_t size) {
    void *memory = calloc((size_t)count + 1, size);
    if (!memory) mexErrMsgIdAndTxt("qnipm:out_of_memory", "no memory for the results");
    return memory;
}

/* Every task's first arguments are a problem's handle, and whether to pause for the log and for the monitor. */
static task *new_task(object *self, const mxArray *in[], mxArray *(*report)(const qnipm_solver *, const task *)) {
    free_task(self);
    task *t = self->task = zeros(1, sizeof *t);
    t->report = report, t->problem = idle_object(in[0])->problem;
    t->cols = qnipm_problem_num_cols(t->problem), t->rows = qnipm_problem_num_rows(t->problem);
    return t;
}

static mxArray *start(object *self, const mxArray *in[], worker_call call) {
    object *problem = idle_object(in[0]);
    int logs = number(in[1], "verbose") != 0, monitors = number(in[2], "monitor") != 0;
    self->running = worker_start(self->solver, call, self->task, logs, monitors);
    if (!self->running) {
        qnipm_solver_clear_start(self->solver);
        mexErrMsgIdAndTxt("qnipm:out_of_memory", "no thread could be started for the solve");
    }
    self->partner = problem, problem->partner = self;
    return NULL;
}

static void copy(double *to, const double *from, int64_t count) {
    if (count > 0) memcpy(to, from, (size_t)count * sizeof *to);
}

/* ---- The solve */

static int32_t solve(qnipm_solver *solver, void *given) { return qnipm_solve(solver, ((task *)given)->problem); }

static mxArray *report_solve(const qnipm_solver *solver, const task *t) {
    (void)t;
    return result_record(solver);
}

/* The last arguments are a start's x, y and z, or []. */
static mxArray *start_solve(object *self, const mxArray *in[]) {
    const task *t = new_task(self, in, report_solve);
    size_t cols = (size_t)t->cols, rows = (size_t)t->rows;
    if (!mxIsEmpty(in[3])) {
        check(qnipm_solver_set_start(self->solver, t->problem, numbers(in[3], "the start's x", cols, 0),
                                     numbers(in[4], "the start's y", rows, 1), numbers(in[5], "the start's z", cols, 1)));
    }
    return start(self, in, solve);
}

/* ---- A conflict */

static int32_t find_conflict(qnipm_solver *solver, void *given) {
    task *t = given;
    return qnipm_find_conflict(solver, t->problem, t->sides, t->sides + t->cols, &t->irreducible, &t->amount, &t->made);
}

static mxArray *report_conflict(const qnipm_solver *solver, const task *t) {
    mxArray *r = new_record();
    put_codes(r, "col_sides", t->sides, t->cols), put_codes(r, "row_sides", t->sides + t->cols, t->rows);
    put(r, "irreducible", mxCreateLogicalScalar(t->irreducible != 0));
    *put_vector(r, "miss", 1) = t->amount;
    put(r, "model", model_record(t->made)), put_explanation(r, solver);
    return r;
}

static mxArray *start_conflict(object *self, const mxArray *in[]) {
    task *t = new_task(self, in, report_conflict);
    t->sides = zeros(t->cols + t->rows, sizeof *t->sides);
    return start(self, in, find_conflict);
}

/* ---- A sparse ray */

static int32_t find_ray(qnipm_solver *solver, void *given) {
    task *t = given;
    return qnipm_find_sparse_ray(solver, t->problem, t->ray);
}

static mxArray *report_ray(const qnipm_solver *solver, const task *t) {
    mxArray *r = new_record();
    copy(put_vector(r, "ray", t->cols), t->ray, t->cols), put_explanation(r, solver);
    return r;
}

static mxArray *start_ray(object *self, const mxArray *in[]) {
    task *t = new_task(self, in, report_ray);
    t->ray = zeros(t->cols, sizeof *t->ray);
    return start(self, in, find_ray);
}

/* ---- The least violation */

static int32_t solve_relaxed(qnipm_solver *solver, void *given) {
    task *t = given;
    return qnipm_solve_relaxed(solver, t->problem, t->weights, t->weights + t->cols, t->lower_moves, t->upper_moves,
                               t->lower_moves + t->cols, t->upper_moves + t->cols, &t->amount, &t->made);
}

static mxArray *report_relaxed(const qnipm_solver *solver, const task *t) {
    mxArray *r = new_record();
    put(r, "result", result_record(solver));
    *put_vector(r, "violation", 1) = t->amount;
    copy(put_vector(r, "col_lower_moves", t->cols), t->lower_moves, t->cols);
    copy(put_vector(r, "col_upper_moves", t->cols), t->upper_moves, t->cols);
    copy(put_vector(r, "row_lower_moves", t->rows), t->lower_moves + t->cols, t->rows);
    copy(put_vector(r, "row_upper_moves", t->rows), t->upper_moves + t->cols, t->rows);
    put(r, "model", model_record(t->made));
    return r;
}

/* The last argument has the columns' weights, and then the rows'. */
static mxArray *start_relaxed(object *self, const mxArray *in[]) {
    task *t = new_task(self, in, report_relaxed);
    int64_t count = t->cols + t->rows;
    t->weights = zeros(count, sizeof(double));
    t->lower_moves = zeros(count, sizeof(double));
    t->upper_moves = zeros(count, sizeof(double));
    copy(t->weights, numbers(in[3], "the weights", (size_t)count, 0), count);
    return start(self, in, solve_relaxed);
}

/* ---- While a task runs */

static mxArray *progress_record(const qnipm_progress *p) {
    const char *keys[] = {"iteration", "quasi_newton", "factorizations", "objective", "primal_residual",
                          "dual_residual", "gap", "mu", "primal_step", "dual_step", "seconds"};
    double values[] = {(double)qnipm_progress_iteration(p), qnipm_progress_is_quasi_newton(p),
                       (double)qnipm_progress_factorizations(p), qnipm_progress_objective(p),
                       qnipm_progress_primal_residual(p), qnipm_progress_dual_residual(p), qnipm_progress_gap(p),
                       qnipm_progress_mu(p), qnipm_progress_primal_step(p), qnipm_progress_dual_step(p),
                       qnipm_progress_seconds(p)};
    mxArray *progress = new_record();
    for (int k = 0; k < COUNT(keys); k++) *put_vector(progress, keys[k], 1) = values[k];
    return progress;
}

/* Whether to stop. Gives a line of the log, a progress struct, or whether the solve has ended. */
static mxArray *next_event(object *self, const mxArray *in[]) {
    if (number(in[0], "the monitor's answer") != 0) qnipm_solver_interrupt(self->solver);
    event found = worker_wait(self->running);
    if (found.kind == LOG_LINE) return new_text(counted_from_one(found.line));
    return found.kind == ITERATE ? progress_record(found.progress) : mxCreateLogicalScalar(found.kind == ENDED);
}

static int32_t end_solve(object *self, char *message, int capacity) {
    int32_t code = worker_join(self->running, message, capacity);
    self->running = NULL, self->partner->partner = NULL, self->partner = NULL;
    return code;
}

void abandon_solve(object *solver) {
    if (solver->running) end_solve(solver, NULL, 0);
    free_task(solver);
}

static mxArray *finish(object *self, const mxArray *in[]) {
    char message[1024];
    int32_t code = end_solve(self, message, sizeof message);
    (void)in;
    if (code != QNIPM_OK) raise_error(code, message);
    return self->task->report(self->solver, self->task);
}

/* Does nothing; like every command that begins a task, it fails if the solver is in use. */
static mxArray *check_idle(object *self, const mxArray *in[]) {
    (void)self, (void)in;
    return NULL;
}

const command TASK_COMMANDS[] = {
    {"check_idle", 0, check_idle}, {"solve", 6, start_solve}, {"find_conflict", 3, start_conflict},
    {"find_sparse_ray", 3, start_ray}, {"solve_relaxed", 4, start_relaxed}, {NULL, 0, NULL},
};

const command RUNNING_COMMANDS[] = {{"next_event", 1, next_event}, {"finish", 0, finish}, {NULL, 0, NULL}};
