/* What the flow, adjoint and tangent solves share in their use of the linear solver. */
#include "solver/case/state.h"
#include "solver/linear/solver.h"

/* Asking all ranks whether to stop costs a reduction, so it is done only so often. */
enum { CALLS_PER_POLL = 8 };

uw_status uw_case_new_solver(uw_case *c, bool with_limits, uw_solver **solver) {
  uw_status status = uw_solver_create(c->comm, solver);
  if (status != UW_OK)
    return UW_FAIL(&c->error, status, "cannot create a linear solver: %s", uw_status_name(status));
  uw_solver_set_profile(*solver, c->profile);
  status = uw_settings_configure(&c->settings, with_limits, *solver, &c->error);
  if (status == UW_OK) return UW_OK;
  uw_solver_destroy(*solver);
  *solver = NULL;
  return status;
}

int uw_case_follow(void *follower, int index, int iteration, double residual) {
  uw_follower *f = follower;
  uw_history_row row = uw_history_row_of(f->phase, f->names[index], iteration, residual);
  row.values[UW_COLUMN_SECONDS] = uw_seconds() - f->started;
  uw_history_add(&f->c->history, &row);
  uw_case_tell(f->c, UW_EVENT_PROGRESS, "%s %s: iteration %d, residual %.2e", f->phase,
               f->names[index], iteration, residual);
  return ++f->calls % CALLS_PER_POLL == 0 ? uw_case_should_stop(f->c) : f->c->stopped;
}

void uw_result_merge(uw_result *all, const uw_result *one) {
  if (!one->converged && all->converged) all->reason = one->reason;
  all->converged = all->converged && one->converged;
  all->iterations += one->iterations;
  all->seconds += one->seconds;
  if (!(one->residual <= all->residual)) all->residual = one->residual;
}
