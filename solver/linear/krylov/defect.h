/* Defect correction, x += M (b - A x): as a solver, and as a preconditioner of several steps. */
#ifndef UW_LINEAR_KRYLOV_DEFECT_H
#define UW_LINEAR_KRYLOV_DEFECT_H

#include "solver/linear/krylov/iteration.h"

/* Start from {0}. */
typedef struct {
  uw_pool pool;
  const uw_context *context;
  int64_t length;
  double *r[UW_MAX_BATCH], *z[UW_MAX_BATCH];
  uw_operator a, m;
  int steps;
} uw_defect;

/* Collective. Free it even after a failure. */
uw_status uw_defect_create(const uw_context *context, int64_t length, uw_defect *defect,
                           uw_error *error);
void uw_defect_free(uw_defect *defect);

/* The operator that takes `steps` steps from zero. */
uw_operator uw_defect_steps(uw_defect *defect, uw_operator a, uw_operator m, int steps);

/* Collective. Iterates on up to UW_MAX_BATCH systems. A step that diverges is not taken. */
uw_status uw_defect_solve(uw_defect *defect, const uw_iteration *how, int count, uw_system *systems,
                          uw_error *error);

#endif
