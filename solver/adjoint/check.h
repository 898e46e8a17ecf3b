/* Dot-product tests of the hand-written reverse derivatives against the complex step. */
#ifndef UW_ADJOINT_CHECK_H
#define UW_ADJOINT_CHECK_H

#include "solver/adjoint/function.h"

typedef struct {
  const char *name;
  double forward, reverse; /* the same number, found both ways */
  double digits;           /* of agreement, from 0 to 16 */
} uw_agreement;

enum { UW_CHECK_LINES = 4 + UW_FUNCTION_COUNT };

typedef struct {
  int count;
  uw_agreement line[UW_CHECK_LINES];
} uw_check_report;

/* Collective. Checks, at any valid state `w`, the transposed product, the stored Jacobian, the
 * derivatives with respect to conditions and coordinates, and those of each function. Leaves `w` as
 * the current state. */
uw_status uw_check_derivatives(uw_flow *flow, const uw_reference *reference, const double *w,
                               uw_check_report *report, uw_error *error);

#endif
