/*
 * The MEX gateway behind the qnipm_ functions and classes: qnipm_mex(command, handle, arguments...).
 *
 * It uses only the MEX API that MATLAB and Octave share. It never calls the interpreter from a callback,
 * so neither an error nor Ctrl-C can jump across the library.
 */
#ifndef GATEWAY_H
#define GATEWAY_H

#include "worker.h"

#include <mex.h>
#include <qnipm.h>

/* The arguments and outputs of a call that runs on a worker. */
typedef struct task task;

/* What a handle stands for: a problem, a solver or a stepper. */
typedef struct object {
    double id;
    qnipm_problem *problem;
    qnipm_solver *solver;
    qnipm_stepper *stepper;
    size_t cols, rows, slacks; /* A stepper's sizes. */
    char log[2048];            /* What a stepper has logged in one call. */
    worker *running;           /* A solver's solve, from "start" until "finish" or "abandon". */
    task *task;                /* What that solve works on, until "abandon". */
    struct object *partner;    /* During a solve, the solver's problem and the problem's solver. */
    struct object *next;
} object;

/* A table of commands ends with one that has no name. The arguments are those after the handle. */
typedef struct {
    const char *name;
    int arguments;
    mxArray *(*run)(object *self, const mxArray *in[]);
} command;

extern const command PROBLEM_COMMANDS[], SOLVER_COMMANDS[], TASK_COMMANDS[], RUNNING_COMMANDS[], STEPPER_COMMANDS[];

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define INVALID(...) mexErrMsgIdAndTxt("qnipm:invalid_argument", __VA_ARGS__)

/* The object with this handle. It is an error if that was deleted or is in use. */
object *idle_object(const mxArray *id);
/* Stops the solver's solve, if one is running, waits for it, and frees its task. */
void abandon_solve(object *solver);

/* A problem as a model struct, and the last solve as a result struct. */
mxArray *model_record(const qnipm_problem *problem);
mxArray *result_record(const qnipm_solver *solver);
void put_explanation(mxArray *record, const qnipm_solver *solver);

/* Raise the library's error. */
void raise_error(int32_t code, const char *message);
void check(int32_t code);
/* A copy of one of the library's messages, with its indices counted from 1. */
char *counted_from_one(const char *message);

/* The numbers of an argument. An empty one gives NULL where it is optional. */
const double *numbers(const mxArray *value, const char *name, size_t count, int optional);
double number(const mxArray *value, const char *name);
const mxArray *field(const mxArray *record, const char *name);
const double *vector(const mxArray *record, const char *name, size_t count);
char *text(const mxArray *value);
/* Indices that count from 1, as the library takes them. */
int64_t *indices_of(const mxArray *given);

mxArray *new_text(const char *utf8);
mxArray *new_record(void);
void put(mxArray *record, const char *name, mxArray *value);
double *put_vector(mxArray *record, const char *name, int64_t count);
void put_codes(mxArray *record, const char *name, const int32_t *codes, int64_t count);

#endif
