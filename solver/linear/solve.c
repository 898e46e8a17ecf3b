/* The public interface: solving. */
#include "solver/linear/solver.h"

static uw_status call_product(void *state, int count, const double *const *x, double *const *y,
                              uw_error *error) {
  const uw_solver *s = state;
  const int code = s->product(s->product_context, count, x, y);
  if (code == 0) return UW_OK;
  return UW_FAIL(error, UW_ERROR_CALLBACK, "the product callback returned %d", code);
}

static uw_iteration plan_iteration(uw_solver *s) {
  const uw_operator callback = {call_product, s};
  uw_iteration how = {.exact = s->product ? callback : uw_assembled_exact(&s->a),
                      .fast = s->product ? callback : uw_assembled_fast(&s->a),
                      .preconditioner = uw_amg_cycle(&s->amg),
                      .tolerance = s->options.tolerance,
                      .max_iterations = s->options.max_iterations,
                      .monitor = s->monitor,
                      .monitor_context = s->monitor_context};
  const uw_linear_options *o = &s->amg.options;
  if (o->method == UW_METHOD_GMRES && o->corrections > 1)
    how.preconditioner = uw_defect_steps(&s->defect, how.fast, how.preconditioner, o->corrections);
  return how;
}

static uw_status solve_batch(uw_solver *s, int count, uw_system *systems) {
  const uw_iteration how = plan_iteration(s);
  if (s->amg.options.method == UW_METHOD_GMRES)
    return uw_gmres_solve(&s->gmres, &how, count, systems, &s->error);
  return uw_defect_solve(&s->defect, &how, count, systems, &s->error);
}

static uw_status check_systems(uw_solver *s, int count, const double *const *b, double *const *x,
                               const uw_result *results) {
  if (!s->product && !s->a.matrix.context)
    return UW_FAIL(&s->error, UW_ERROR_INPUT,
                   "give A by uw_solver_set_matrix or uw_solver_set_product after the set-up");
  if (count < 0 || (count > 0 && (!b || !x || !results)))
    return UW_FAIL(&s->error, UW_ERROR_INPUT, "the count is negative, or an argument is NULL");
  for (int k = 0; k < count && s->gmres.length > 0; k++)
    if (!b[k] || !x[k] || b[k] == x[k])
      return UW_FAIL(&s->error, UW_ERROR_INPUT, "b and x of system %d must be two arrays", k);
  return UW_OK;
}

uw_status uw_solver_apply_many(uw_solver *solver, int count, const double *const *b,
                               double *const *x, uw_result *results) {
  UW_TRY(uw_solver_check_ready(solver, "a solve"));
  UW_TRY(uw_agree(solver->context.comm, check_systems(solver, count, b, x, results), &solver->error));
  const int together = solver->amg.options.together;
  for (int first = 0; first < count; first += together) {
    const int size = count - first < together ? count - first : together;
    const double started = uw_seconds();
    uw_system systems[UW_MAX_BATCH];
    for (int k = 0; k < size; k++)
      systems[k] = (uw_system){.b = b[first + k], .x = x[first + k], .index = first + k};
    UW_TRY(solve_batch(solver, size, systems));
    for (int k = 0; k < size; k++) {
      results[first + k] = systems[k].result;
      results[first + k].seconds = (uw_seconds() - started) / size;
    }
  }
  return UW_OK;
}

uw_status uw_solver_apply(uw_solver *solver, const double *b, double *x, uw_result *result) {
  return uw_solver_apply_many(solver, 1, &b, &x, result);
}

uw_status uw_solver_precondition(uw_solver *solver, const double *r, double *z) {
  UW_TRY(uw_solver_check_ready(solver, __func__));
  const uw_operator cycle = uw_amg_cycle(&solver->amg);
  return cycle.apply(cycle.state, 1, &r, &z, &solver->error);
}
