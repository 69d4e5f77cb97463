/* Handles and dispatch. Handles are numbers that are never reused. */
#include "gateway.h"

#include <stdlib.h>
#include <string.h>

static object *objects;
static double last_id;

static void release(object **link) {
    object *self = *link;
    abandon_solve(self->problem && self->partner ? self->partner : self);
    *link = self->next;
    qnipm_solver_free(self->solver), qnipm_problem_free(self->problem), qnipm_stepper_free(self->stepper);
    free(self);
}

static void release_all(void) {
    while (objects) release(&objects);
}

static object **find(const mxArray *id) {
    object **link = &objects;
    if (mxIsEmpty(id)) INVALID("a handle is needed");
    while (*link && (*link)->id != mxGetScalar(id)) link = &(*link)->next;
    return link;
}

object *idle_object(const mxArray *id) {
    object *self = *find(id);
    if (!self) INVALID("the object has been deleted");
    if (self->partner) mexErrMsgIdAndTxt("qnipm:out_of_order", "the %s is in use", self->solver ? "solver" : "problem");
    return self;
}

static mxArray *new_handle(void) {
    object *self = calloc(1, sizeof *self);
    if (!self) mexErrMsgIdAndTxt("qnipm:out_of_memory", "no memory for a handle");
    /* Unloading would reset the numbering under handles that still exist. */
    if (last_id == 0) mexLock(), mexAtExit(release_all);
    self->id = ++last_id, self->next = objects, objects = self;
    return mxCreateDoubleScalar(self->id);
}

static const command *look_up(const command *table, const char *name, int arguments) {
    while (table->name && (strcmp(table->name, name) != 0 || table->arguments != arguments)) table++;
    return table->name ? table : NULL;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    const command *tables[] = {PROBLEM_COMMANDS, SOLVER_COMMANDS, TASK_COMMANDS, STEPPER_COMMANDS}, *found;
    const char *name = nrhs > 0 ? text(prhs[0]) : "";
    mxArray *result = NULL;
    (void)nlhs;
    if (strcmp(name, "new") == 0) {
        result = new_handle();
    } else if (nrhs < 2) {
        INVALID("a handle is needed");
    } else if (strcmp(name, "free") == 0) {
        if (*find(prhs[1])) release(find(prhs[1]));
    } else if (strcmp(name, "abandon") == 0) {
        if (*find(prhs[1])) abandon_solve(*find(prhs[1]));
    } else if ((found = look_up(RUNNING_COMMANDS, name, nrhs - 2)) != NULL) {
        object *self = *find(prhs[1]);
        if (!self || !self->running) INVALID("the solver or its problem was deleted during the solve");
        result = found->run(self, prhs + 2);
    } else {
        for (int k = 0; k < COUNT(tables) && !found; k++) found = look_up(tables[k], name, nrhs - 2);
        if (!found) INVALID("there is no command %s with %d arguments", name, nrhs - 2);
        result = found->run(idle_object(prhs[1]), prhs + 2);
    }
    if (result) plhs[0] = result;
}
