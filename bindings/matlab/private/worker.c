#define _POSIX_C_SOURCE 200809L
#include "worker.h"

#include <stdio.h>
#include <stdlib.h>

/* The length of one wait, chosen to be shorter than a person notices after Ctrl-C. */
enum { WAIT_MILLISECONDS = 50 };
/* What Linux gives a program's first thread; other systems give a new thread far less. */
enum { STACK_BYTES = 8 << 20 };

static void run(worker *self);

/* ---- A thread with a lock and a condition, on each kind of system */

#ifdef _WIN32
#include <windows.h>

typedef struct {
    HANDLE id;
    SRWLOCK lock;
    CONDITION_VARIABLE changed;
} thread;

static DWORD WINAPI enter(void *self) { return run(self), 0; }
static int spawn(thread *t, worker *self) {
    InitializeSRWLock(&t->lock), InitializeConditionVariable(&t->changed);
    t->id = CreateThread(NULL, STACK_BYTES, enter, self, STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    return t->id != NULL;
}
static void join(thread *t) { WaitForSingleObject(t->id, INFINITE), CloseHandle(t->id); }
static void lock(thread *t) { AcquireSRWLockExclusive(&t->lock); }
static void unlock(thread *t) { ReleaseSRWLockExclusive(&t->lock); }
static void notify(thread *t) { WakeAllConditionVariable(&t->changed); }
static void wait_briefly(thread *t) { SleepConditionVariableSRW(&t->changed, &t->lock, WAIT_MILLISECONDS, 0); }

#else
#include <pthread.h>
#include <time.h>

typedef struct {
    pthread_t id;
    pthread_mutex_t lock;
    pthread_cond_t changed;
} thread;

static void *enter(void *self) { return run(self), NULL; }
static void destroy(thread *t) { pthread_mutex_destroy(&t->lock), pthread_cond_destroy(&t->changed); }
static int spawn(thread *t, worker *self) {
    pthread_attr_t attributes;
    pthread_mutex_init(&t->lock, NULL), pthread_cond_init(&t->changed, NULL);
    pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, STACK_BYTES);
    int started = pthread_create(&t->id, &attributes, enter, self) == 0;
    pthread_attr_destroy(&attributes);
    if (!started) destroy(t);
    return started;
}
static void join(thread *t) { pthread_join(t->id, NULL), destroy(t); }
static void lock(thread *t) { pthread_mutex_lock(&t->lock); }
static void unlock(thread *t) { pthread_mutex_unlock(&t->lock); }
static void notify(thread *t) { pthread_cond_broadcast(&t->changed); }
static void wait_briefly(thread *t) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += WAIT_MILLISECONDS * 1000000L;
    until.tv_sec += until.tv_nsec / 1000000000L, until.tv_nsec %= 1000000000L;
    pthread_cond_timedwait(&t->changed, &t->lock, &until);
}
#endif

/* ---- The solve */

struct worker {
    thread thread;
    qnipm_solver *solver;
    worker_call call;
    void *arguments;
    int32_t code;
    char message[1024];
    /* These three are under the lock. */
    event pending;
    int delivered, abandoned;
};

/* On the solve's thread: posts an event, and pauses until the interpreter has dealt with it. */
static void pause_for(worker *self, event posted) {
    lock(&self->thread);
    self->pending = posted;
    notify(&self->thread);
    while (self->pending.kind != STILL_RUNNING && !self->abandoned) wait_briefly(&self->thread);
    unlock(&self->thread);
}

static void on_log(void *self, const char *line) { pause_for(self, (event){LOG_LINE, line, NULL}); }

static int32_t on_iterate(void *self, const qnipm_progress *progress) {
    pause_for(self, (event){ITERATE, NULL, progress});
    return 0;
}

static void run(worker *self) {
    self->code = self->call(self->solver, self->arguments);
    /* The message belongs to this thread. */
    snprintf(self->message, sizeof self->message, "%s", qnipm_last_error());
    lock(&self->thread);
    self->pending.kind = ENDED;
    notify(&self->thread);
    unlock(&self->thread);
}

static void set_callbacks(qnipm_solver *solver, worker *self, int logs, int monitors) {
    qnipm_solver_set_log_callback(solver, logs ? on_log : NULL, self);
    qnipm_solver_set_iteration_callback(solver, monitors ? on_iterate : NULL, self);
}

worker *worker_start(qnipm_solver *solver, worker_call call, void *arguments, int logs, int monitors) {
    worker *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    self->solver = solver, self->call = call, self->arguments = arguments;
    set_callbacks(solver, self, logs, monitors);
    if (spawn(&self->thread, self)) return self;
    set_callbacks(solver, NULL, 0, 0);
    free(self);
    return NULL;
}

event worker_wait(worker *self) {
    lock(&self->thread);
    if (self->delivered) self->pending.kind = STILL_RUNNING, notify(&self->thread);
    if (self->pending.kind == STILL_RUNNING) wait_briefly(&self->thread);
    event found = self->pending;
    self->delivered = found.kind == LOG_LINE || found.kind == ITERATE;
    unlock(&self->thread);
    return found;
}

int32_t worker_join(worker *self, char *message, int capacity) {
    qnipm_solver_interrupt(self->solver);
    lock(&self->thread);
    self->abandoned = 1;
    notify(&self->thread);
    unlock(&self->thread);
    join(&self->thread);
    qnipm_solver_clear_interrupt(self->solver);
    set_callbacks(self->solver, NULL, 0, 0);
    int32_t code = self->code;
    snprintf(message, (size_t)capacity, "%s", self->message);
    free(self);
    return code;
}
