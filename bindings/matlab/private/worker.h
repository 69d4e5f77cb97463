/*
 * A solve on a thread of its own. The interpreter waits for it in short turns, between which it answers
 * Ctrl-C as usual, prints the log and calls the monitor. Nothing here uses the MEX API.
 */
#ifndef WORKER_H
#define WORKER_H

#include <qnipm.h>

typedef struct worker worker;

typedef enum { STILL_RUNNING, LOG_LINE, ITERATE, ENDED } event_kind;

/* What the solve has paused for. line or progress is valid until the next call on the worker. */
typedef struct {
    event_kind kind;
    const char *line;
    const qnipm_progress *progress;
} event;

/* A long call into the library, such as qnipm_solve, with its other arguments. Returns its code. */
typedef int32_t (*worker_call)(qnipm_solver *solver, void *arguments);

/* Begins the call, which pauses at each line of the log and at each iterate if asked. NULL if there is no thread. */
worker *worker_start(qnipm_solver *solver, worker_call call, void *arguments, int logs, int monitors);

/* Lets the solve go on, and waits a short time for its next event. */
event worker_wait(worker *self);

/* Interrupts the solve if it has not ended, waits for it and frees the worker. Returns the solve's code,
 * and writes its error message to message[capacity]. */
int32_t worker_join(worker *self, char *message, int capacity);

#endif
