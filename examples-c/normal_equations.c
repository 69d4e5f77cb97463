/*
 * The step routine in an LP code that has nothing but a solver for the normal equations. The problem is
 * min c'x with Ax = b and x >= 0, and with x <= u for every third column. backsolve() shows how the five
 * blocks come down to one solve with A Theta A'. Any argument turns on the stepper's log.
 */
#include <math.h>
#include <qnipm.h>
#include <stdio.h>
#include <stdlib.h>

enum { M = 30, N = 90, K = N / 3 };
#define EACH(k, count) for (int k = 0; k < (count); k++)
#define COLUMN(k) (3 * (k)) /* The column of the kth upper bound. */
#define ARRAYS(v) (v).x, (v).y, (v).z, (v).s, (v).w

typedef struct {
    double x[N], y[M], z[N], s[K], w[K];
} vector;

static double A[M][N], b[M], c[N], u[K], theta[N], factor[M][M];

/* Cholesky of A Theta A', where 1 / Theta is z / x, plus w / s for a column with an upper bound. */
static void factorize(const vector *p) {
    EACH(j, N) theta[j] = p->z[j] / p->x[j];
    EACH(k, K) theta[COLUMN(k)] += p->w[k] / p->s[k];
    EACH(j, N) theta[j] = 1 / theta[j];
    EACH(i, M) EACH(l, i + 1) {
        double sum = 0;
        EACH(j, N) sum += A[i][j] * theta[j] * A[l][j];
        EACH(k, l) sum -= factor[i][k] * factor[l][k];
        factor[i][l] = l < i ? sum / factor[l][l] : sqrt(sum);
    }
}

static void solve_normal_equations(double *y) {
    EACH(i, M) {
        EACH(k, i) y[i] -= factor[i][k] * y[k];
        y[i] /= factor[i][i];
    }
    for (int i = M - 1; i >= 0; i--) {
        y[i] /= factor[i][i];
        EACH(k, i) y[k] -= factor[i][k] * y[i];
    }
}

/* Overwrites a right-hand side with its direction. p is the point of the factorization, not the current one. */
static int32_t backsolve(void *factorized, double *x, double *y, double *z, double *s, double *w) {
    const vector *p = factorized;
    /* 1. Fold the z, s and w blocks into the x block, which leaves -dx / Theta + A'dy = x and A dx = y. */
    EACH(j, N) x[j] -= z[j] / p->x[j];
    EACH(k, K) x[COLUMN(k)] += (w[k] - p->w[k] * s[k]) / p->s[k];
    /* 2. Solve A Theta A' dy = y + A Theta x. */
    EACH(i, M) EACH(j, N) y[i] += A[i][j] * theta[j] * x[j];
    solve_normal_equations(y);
    /* 3. dx = Theta (A'dy - x). */
    EACH(j, N) {
        EACH(i, M) x[j] -= A[i][j] * y[i];
        x[j] *= -theta[j];
    }
    /* 4. Each block that was folded in now gives its own unknown. */
    EACH(j, N) z[j] = (z[j] - p->z[j] * x[j]) / p->x[j];
    EACH(k, K) s[k] -= x[COLUMN(k)], w[k] = (w[k] - p->w[k] * s[k]) / p->s[k];
    return QNIPM_OK;
}

/* The residuals A'y + z - w - c, Ax - b and x + s - u, and the products. Returns the largest of them all. */
static double residuals(const vector *p, vector *r) {
    double largest = 0;
    EACH(j, N) r->x[j] = p->z[j] - c[j], r->z[j] = p->x[j] * p->z[j];
    EACH(k, K) r->x[COLUMN(k)] -= p->w[k], r->s[k] = p->x[COLUMN(k)] + p->s[k] - u[k], r->w[k] = p->s[k] * p->w[k];
    EACH(i, M) {
        r->y[i] = -b[i];
        EACH(j, N) r->x[j] += A[i][j] * p->y[i], r->y[i] += A[i][j] * p->x[j];
        largest = fmax(largest, fabs(r->y[i]));
    }
    EACH(j, N) largest = fmax(largest, fmax(fabs(r->x[j]), r->z[j]));
    EACH(k, K) largest = fmax(largest, fmax(fabs(r->s[k]), r->w[k]));
    return largest;
}

static void require(int32_t code) {
    if (code != QNIPM_OK) fprintf(stderr, "%s\n", qnipm_last_error()), exit(1);
}

static void print_line(void *stream, const char *line) { fprintf(stream, "%s\n", line); }

int main(int argc, char **argv) {
    vector p = {{0}, {0}, {0}, {0}, {0}}, factorized, r, d;
    double primal = 0, dual = 0, objective = 0;
    int32_t advice, steps = 0;
    qnipm_stepper *qn;
    (void)argv;
    EACH(j, N) c[j] = 1.5 + sin(3.0 * j), p.x[j] = p.z[j] = 1;
    EACH(k, K) u[k] = 2.1, p.s[k] = p.w[k] = 1;
    EACH(i, M) EACH(j, N) A[i][j] = sin((i + j + 2.0) * (j + 1)), b[i] += A[i][j] * (1 + cos(j));

    require(qnipm_stepper_create(N, M, K, NULL, u, "multisecant", 20, &qn));
    require(qnipm_stepper_set_option(qn, "quasi_newton", "auto"));
    /* Factorizations this small are not worth saving, so pretend. A real host leaves this line out. */
    require(qnipm_stepper_set_option(qn, "cost_ratio", "100"));
    if (argc > 1) require(qnipm_stepper_set_log_callback(qn, print_line, stdout));
    for (; steps < 100 && residuals(&p, &r) > 1e-8; steps++) {
        require(qnipm_stepper_record(qn, ARRAYS(p), r.x, r.y, r.s, primal, dual, &advice));
        if (advice != QNIPM_ADVICE_REUSE) {
            factorized = p;
            factorize(&p);
            require(qnipm_stepper_factorized(qn));
        }
        require(qnipm_stepper_step(qn, ARRAYS(d), backsolve, &factorized));
        require(qnipm_stepper_step_lengths(qn, &primal, &dual));
        EACH(j, N) p.x[j] += primal * d.x[j], p.z[j] += dual * d.z[j];
        EACH(k, K) p.s[k] += primal * d.s[k], p.w[k] += dual * d.w[k];
        EACH(i, M) p.y[i] += dual * d.y[i];
    }
    int factorizations = (int)qnipm_stepper_factorizations(qn);
    qnipm_stepper_free(qn);
    EACH(j, N) objective += c[j] * p.x[j];
    printf("objective %.8f, %d steps, %d factorizations\n", objective, steps, factorizations);
    return !(steps < 100 && factorizations < steps);
}
