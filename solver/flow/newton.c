/* Pseudo-transient Newton-Krylov: (V / dt + dR/dW) dW = -R, with local time steps that grow as the
 * steps succeed. The product with the Jacobian is a difference of residuals; the compact Jacobian
 * preconditions. */
#include "solver/flow/internal.h"
#include "solver/flow/steady.h"
#include "solver/linear/solver.h"

#include <math.h>

#define FIRST_CFL 10
#define LARGEST_CFL 1e14
#define LEAST_CFL 1e-3
#define LARGEST_CHANGE 0.3 /* of density and energy, in one step */
#define LEAST_FRACTION 0.03
#define NEWTON_FLOOR 0.12

typedef struct {
  uw_flow *flow;
  uw_solver *linear;
  MPI_Comm comm;
  int block, dim;
  int64_t unknowns;
  uw_jacobian compact;
  bool set_up;
  double cfl, norm;
  double *w, *r, *force;
  double *shift, *step; /* V / dt per unknown; the Newton step's negative */
  double *trial, *trial_r;
} newton;

#define EACH_UNKNOWN(n, k)                                                                         \
  _Pragma("omp parallel for simd schedule(static)") for (int64_t k = 0; (k) < (n)->unknowns; (k)++)

static double largest_of(const newton *n, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, n->comm);
  return value;
}

static int multiply(void *context, int count, const double *const *xs, double *const *ys) {
  const newton *n = context;
  for (int v = 0; v < count; v++) {
    const double *x = xs[v];
    double *y = ys[v], size = 0;
#pragma omp parallel for simd schedule(static) reduction(max : size)
    for (int64_t k = 0; k < n->unknowns; k++) size = fabs(x[k]) > size ? fabs(x[k]) : size;
    size = largest_of(n, size);
    const double h = size > 1e-250 ? 3e-6 / size : 1, inverse = 1 / h;
    EACH_UNKNOWN(n, k) n->trial[k] = n->w[k] + h * x[k];
    uw_flow_residual(n->flow, n->trial, y, NULL);
    EACH_UNKNOWN(n, k) y[k] = (y[k] - n->r[k]) * inverse + n->shift[k] * x[k];
  }
  return 0;
}

static uw_status solve_for_step(newton *n, uw_result *result, uw_error *error) {
  double *scale = n->step;
  uw_flow_time_scale(n->flow, scale);
  EACH_UNKNOWN(n, k) n->shift[k] = scale[k / n->block] / n->cfl;
  UW_TRY(uw_jacobian_assemble(&n->compact, n->shift, error));
  const uw_matrix *a1 = &n->compact.matrix;
  uw_status status = n->set_up ? uw_solver_refresh(n->linear, a1) : uw_solver_setup(n->linear, a1);
  n->set_up = status == UW_OK;
  EACH_UNKNOWN(n, k) n->step[k] = 0;
  if (status == UW_OK) status = uw_solver_set_product(n->linear, multiply, n);
  if (status == UW_OK) status = uw_solver_apply(n->linear, n->r, n->step, result);
  if (status != UW_ERROR_NUMERIC) return uw_solver_relay(n->linear, status, error);
  *result = (uw_result){.reason = UW_REASON_PRECONDITIONER, .residual = 1};
  return UW_OK;
}

/* The share of the step that changes no density or energy by too much. */
static double physical_fraction(const newton *n) {
  double change = 0;
#pragma omp parallel for schedule(static) reduction(max : change)
  for (int64_t k = 0; k < n->unknowns; k += n->block) {
    const int64_t e = k + n->dim + 1;
    change = fmax(change, fmax(fabs(n->step[k] / n->w[k]), fabs(n->step[e] / n->w[e])));
  }
  return fmin(1, LARGEST_CHANGE / largest_of(n, change));
}

/* The norm of the unsteady residual after this share of the step. Leaves R in trial_r. */
static double try_step(const newton *n, double fraction, double *unsteady) {
  EACH_UNKNOWN(n, k) n->trial[k] = n->w[k] - fraction * n->step[k];
  if (n->flow->conditions.model == UW_SA_EDWARDS)
    for (int64_t k = n->block - 1; k < n->unknowns; k += n->block)
      n->trial[k] = fmax(n->trial[k], 0.1 * n->w[k]);
  uw_flow_residual(n->flow, n->trial, n->trial_r, n->force);
  EACH_UNKNOWN(n, k) unsteady[k] = n->trial_r[k] + n->shift[k] * (n->trial[k] - n->w[k]);
  return uw_flow_norm(n->flow, unsteady);
}

/* Returns the share of the step that it took, and leaves w as the current state. */
static double take_step(newton *n, double linear_residual, double *scratch) {
  double fraction = linear_residual < 0.7 ? physical_fraction(n) : 0;
  while (fraction > LEAST_FRACTION && !(try_step(n, fraction, scratch) < 1.2 * n->norm))
    fraction *= 0.5;
  if (!(fraction > LEAST_FRACTION)) {
    uw_flow_residual(n->flow, n->w, n->r, n->force);
    return 0;
  }
  EACH_UNKNOWN(n, k) n->w[k] = n->trial[k], n->r[k] = n->trial_r[k];
  n->norm = uw_flow_norm(n->flow, n->r);
  return fraction;
}

static double cfl_factor(double fraction, double linear_residual) {
  if (fraction == 1 && linear_residual < 0.1) return 2;
  return fraction > 0.3 ? 1 : fraction > 0 ? 0.5 : 0.2;
}

static uw_status iterate(newton *n, const uw_steady_options *options, double *scratch,
                         uw_steady_result *result, uw_error *error) {
  const double reference = uw_steady_reference(n->flow, n->trial, n->trial_r);
  uw_flow_residual(n->flow, n->w, n->r, n->force);
  n->norm = uw_flow_norm(n->flow, n->r);
  uw_steady_step step = {.w = n->w, .force = n->force};
  for (;; step.step++) {
    result->steps = step.step;
    result->residual = step.residual = n->norm / reference;
    result->cfl = step.cfl = n->cfl;
    const bool interrupted = options->monitor && options->monitor(options->context, &step);
    result->converged = step.residual <= options->tolerance;
    result->reason = result->converged          ? UW_REASON_TOLERANCE
                     : !isfinite(step.residual) ? UW_REASON_NOT_FINITE
                     : interrupted              ? UW_REASON_INTERRUPTED
                     : n->cfl < LEAST_CFL       ? UW_REASON_STAGNATION
                                                : UW_REASON_ITERATIONS;
    if (result->reason != UW_REASON_ITERATIONS || step.step >= options->max_steps) return UW_OK;

    uw_result linear;
    UW_TRY(solve_for_step(n, &linear, error));
    result->linear_iterations += step.linear_iterations = linear.iterations;
    step.fraction = take_step(n, linear.residual, scratch);
    n->cfl = fmin(n->cfl * cfl_factor(step.fraction, linear.residual), LARGEST_CFL);
  }
}

static uw_status run(newton *n, const uw_steady_options *options, uw_steady_result *result,
                     uw_error *error) {
  UW_SCRATCH(pool);
  double *scratch,
      **const vectors[] = {&n->r, &n->force, &n->shift, &n->step, &n->trial, &n->trial_r, &scratch};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = UW_NEW(&pool, double, n->unknowns);
  UW_TRY(uw_agree_allocated(n->comm, &pool, error));
  UW_TRY(uw_solver_relay(n->linear, uw_solver_set_option(n->linear, "tolerance", "0.02"), error));
  UW_TRY(
      uw_solver_relay(n->linear, uw_solver_set_option(n->linear, "max_iterations", "120"), error));
  UW_TRY(uw_jacobian_create(n->flow, UW_JACOBIAN_COMPACT, false, &n->compact, error));
  n->compact.floor = NEWTON_FLOOR;
  UW_TRY(iterate(n, options, scratch, result, error));
  uw_steady_locate(n->flow, n->r, result);
  return UW_OK;
}

uw_status uw_newton(uw_flow *flow, uw_solver *linear, const uw_steady_options *options, double *w,
                    uw_steady_result *result, uw_error *error) {
  const uw_domain *domain = flow->data.domain;
  const double start = uw_seconds();
  newton n = {.flow = flow,
              .linear = linear,
              .comm = domain->comm,
              .block = flow->data.block,
              .dim = domain->dim,
              .unknowns = (int64_t)flow->data.block * domain->owned,
              .cfl = options->cfl > 0 ? options->cfl : FIRST_CFL,
              .w = w};
  *result = (uw_steady_result){0};
  const uw_status status = run(&n, options, result, error);
  uw_jacobian_free(&n.compact);
  result->seconds = uw_seconds() - start;
  return status;
}
