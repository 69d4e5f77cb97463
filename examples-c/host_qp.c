/*
 * A small interior point code for min x'Qx/2 + c'x with Ax = b and 0 <= x <= u, with its own dense
 * factorization. It runs as it is, and then with qnipm's step routine in each of the three ways, the
 * best first. Any argument turns on the stepper's log.
 */
#include <math.h>
#include <qnipm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 60, M = 20, SIZE = N + M };
#define EACH(k, count) for (int k = 0; k < (count); k++)

/* A point, a direction or a right-hand side; s is u - x, and w is its multiplier. */
typedef struct {
    double x[N], y[M], z[N], s[N], w[N];
} vector;

static double Q[N][N], A[M][N], b[M], c[N], u[N], factor[SIZE][SIZE];
static vector frozen;

static void generate(void) {
    EACH(j, N) c[j] = 3 * sin(5.0 * j), u[j] = 1.5 + cos(j);
    EACH(i, N) EACH(j, N) EACH(k, 10) Q[i][j] += 0.1 * sin(i * (k + 1.0)) * sin(j * (k + 1.0));
    EACH(i, M) EACH(j, N) A[i][j] = sin((i + j + 2.0) * (j + 1)), b[i] += A[i][j] * u[j] / 2;
}

/* LDL' of the lower triangle of [-(Q + Z/X + W/S), A'; A, 0], which needs no pivoting. */
static void factorize(const vector *p) {
    frozen = *p;
    EACH(i, SIZE) EACH(j, i + 1) factor[i][j] = i < N ? -Q[i][j] : j < N ? A[i - N][j] : 0;
    EACH(j, N) factor[j][j] -= p->z[j] / p->x[j] + p->w[j] / p->s[j];
    EACH(i, SIZE) EACH(j, i + 1) {
        EACH(k, j) factor[i][j] -= factor[i][k] * factor[k][k] * factor[j][k];
        if (j < i) factor[i][j] /= factor[j][j];
    }
}

static void backsolve(vector *v) {
    const vector *p = &frozen;
    double t[SIZE];
    EACH(j, N) t[j] = v->x[j] - v->z[j] / p->x[j] + (v->w[j] - p->w[j] * v->s[j]) / p->s[j];
    EACH(i, M) t[N + i] = v->y[i];
    EACH(i, SIZE) EACH(k, i) t[i] -= factor[i][k] * t[k];
    EACH(i, SIZE) t[i] /= factor[i][i];
    for (int i = SIZE - 1; i > 0; i--) EACH(k, i) t[k] -= factor[i][k] * t[i];
    EACH(i, M) v->y[i] = t[N + i];
    EACH(j, N) {
        v->x[j] = t[j], v->s[j] -= t[j];
        v->z[j] = (v->z[j] - p->z[j] * v->x[j]) / p->x[j];
        v->w[j] = (v->w[j] - p->w[j] * v->s[j]) / p->s[j];
    }
}

/* The Newton right-hand side for mu = 0. Returns the largest entry. */
static double residuals(const vector *p, vector *r) {
    double largest = 0;
    EACH(i, M) r->y[i] = b[i];
    EACH(j, N) {
        r->x[j] = c[j] - p->z[j] + p->w[j];
        EACH(k, N) r->x[j] += Q[j][k] * p->x[k];
        EACH(i, M) r->x[j] -= A[i][j] * p->y[i], r->y[i] -= A[i][j] * p->x[j];
        r->s[j] = u[j] - p->x[j] - p->s[j], r->z[j] = -p->x[j] * p->z[j], r->w[j] = -p->s[j] * p->w[j];
        largest = fmax(largest, fmax(fabs(r->x[j]) + fabs(r->s[j]), -r->z[j] - r->w[j]));
    }
    EACH(i, M) largest = fmax(largest, fabs(r->y[i]));
    return largest;
}

static double reach(const vector *p, const vector *d) {
    double worst = 1;
    EACH(j, N) worst = fmax(fmax(worst, -d->x[j] / p->x[j]), -d->z[j] / p->z[j]);
    EACH(j, N) worst = fmax(fmax(worst, -d->s[j] / p->s[j]), -d->w[j] / p->w[j]);
    return 1 / worst;
}

static vector moved(vector p, const vector *d, double step) {
    EACH(j, N) p.x[j] += step * d->x[j], p.z[j] += step * d->z[j], p.s[j] += step * d->s[j], p.w[j] += step * d->w[j];
    EACH(i, M) p.y[i] += step * d->y[i];
    return p;
}

static double mean_product(vector p) {
    double sum = 0;
    EACH(j, N) sum += p.x[j] * p.z[j] + p.s[j] * p.w[j];
    return sum / (2 * N);
}

static double objective(const vector *p) {
    double sum = 0;
    EACH(i, N) EACH(j, N) sum += p->x[i] * (Q[i][j] * p->x[j] / 2 + (i == j ? c[i] : 0));
    return sum;
}

/* Turns the predictor's right-hand side r into that of Mehrotra's corrector; d is the predictor. */
static void correct(const vector *p, const vector *d, vector *r) {
    double mu = mean_product(*p), target = mu * pow(mean_product(moved(*p, d, reach(p, d))) / mu, 3);
    EACH(j, N) r->z[j] += target - d->x[j] * d->z[j], r->w[j] += target - d->s[j] * d->w[j];
}

static vector start(void) {
    vector p = {{0}, {0}, {0}, {0}, {0}};
    EACH(j, N) p.x[j] = p.z[j] = p.s[j] = p.w[j] = 1;
    return p;
}

/* The code as it was: Mehrotra's predictor-corrector method. */
static double solve_alone(int *factorizations) {
    vector p = start(), r, d;
    for (*factorizations = 0; residuals(&p, &r) > 1e-9; ++*factorizations) {
        if (*factorizations == 100) return NAN;
        factorize(&p);
        d = r, backsolve(&d);
        correct(&p, &d, &r);
        d = r, backsolve(&d);
        p = moved(p, &d, 0.9 * reach(&p, &d));
    }
    return objective(&p);
}

/* Everything from here on is for the step routine. */

typedef enum { STEP, APPLY, ADJUST } way;
#define ARRAYS(v) (v).x, (v).y, (v).z, (v).s, (v).w

static void require(int32_t code) {
    if (code != QNIPM_OK) fprintf(stderr, "%s\n", qnipm_last_error()), exit(1);
}

static void print_line(void *stream, const char *line) { fprintf(stream, "%s\n", line); }

static int32_t backsolve_arrays(void *user, double *x, double *y, double *z, double *s, double *w) {
    vector v;
    (void)user;
    EACH(j, N) v.x[j] = x[j], v.z[j] = z[j], v.s[j] = s[j], v.w[j] = w[j];
    memcpy(v.y, y, sizeof v.y);
    backsolve(&v);
    EACH(j, N) x[j] = v.x[j], z[j] = v.z[j], s[j] = v.s[j], w[j] = v.w[j];
    memcpy(y, v.y, sizeof v.y);
    return QNIPM_OK;
}

/* Writes the direction d for the right-hand side r, and returns its step length. */
static double find_step(qnipm_stepper *qn, way how, const vector *p, vector r, vector *d) {
    double length;
    if (how == STEP) {
        require(qnipm_stepper_step(qn, ARRAYS(*d), backsolve_arrays, NULL));
        require(qnipm_stepper_step_lengths(qn, &length, &length));
        return length;
    }
    EACH(pass, 2) {
        if (pass == 1) correct(p, d, &r);
        *d = r;
        if (how == APPLY) require(qnipm_stepper_apply(qn, ARRAYS(*d), backsolve_arrays, NULL));
        if (how == ADJUST) require(qnipm_stepper_adjust(qn, ARRAYS(*d))), backsolve(d);
    }
    if (how == ADJUST) return 0.9 * reach(p, d);
    require(qnipm_stepper_safe_step_lengths(qn, ARRAYS(*d), &length, &length));
    return length;
}

static double solve(way how, int logs, int *factorizations) {
    vector p = start(), r, d;
    double length = 0;
    int32_t advice;
    qnipm_stepper *qn;
    require(qnipm_stepper_create(N, M, N, NULL, u, how == ADJUST ? "broyden_sparse" : "multisecant", 20, &qn));
    require(qnipm_stepper_set_option(qn, "quasi_newton", "auto"));
    /* Factorizations this small are not worth saving, so pretend. A real host leaves this line out. */
    require(qnipm_stepper_set_option(qn, "cost_ratio", "100"));
    require(qnipm_stepper_set_option(qn, "residuals", "rhs_minus_lhs"));
    require(qnipm_stepper_set_option(qn, "equal_step_lengths", "on"));
    if (logs) require(qnipm_stepper_set_log_callback(qn, print_line, stdout));
    for (int iteration = 0; iteration < 300 && residuals(&p, &r) > 1e-9; iteration++) {
        require(qnipm_stepper_record(qn, ARRAYS(p), r.x, r.y, r.s, length, length, &advice));
        if (advice != QNIPM_ADVICE_REUSE) {
            factorize(&p);
            require(qnipm_stepper_factorized(qn));
        }
        length = find_step(qn, how, &p, r, &d);
        p = moved(p, &d, length);
    }
    if (*qnipm_stepper_warning(qn)) fprintf(stderr, "%s\n", qnipm_stepper_warning(qn)), exit(1);
    *factorizations = (int)qnipm_stepper_factorizations(qn);
    qnipm_stepper_free(qn);
    return residuals(&p, &r) > 1e-9 ? NAN : objective(&p);
}

int main(int argc, char **argv) {
    const char *names[] = {"step", "apply", "adjust"};
    int alone, with, failures = 0;
    (void)argv;
    generate();
    double expected = solve_alone(&alone);
    printf("alone  %.8f, %2d factorizations\n", expected, alone);
    EACH(how, 3) {
        double found = solve((way)how, argc > 1, &with);
        printf("%-6s %.8f, %2d factorizations\n", names[how], found, with);
        failures += !(fabs(found - expected) < 1e-6 && with < alone);
    }
    return failures;
}
