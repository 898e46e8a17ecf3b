/* From a field of errors to the edge lengths that a new grid should have. */
#ifndef UW_ESTIMATE_SIZING_H
#define UW_ESTIMATE_SIZING_H

#include "mesh/grid/domain.h"

/* Collective. The lengths that would cut the sum of |field| to a quarter, as uniform refinement
 * does, with the fewest points. Both are per owned point; `x` has the ghosts too. */
uw_status uw_size_field(const uw_domain *domain, const double *x, const double *field, double *size,
                        uw_error *error);

#endif
