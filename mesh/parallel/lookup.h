/* Fetches values by global number, once. */
#ifndef UW_PARALLEL_LOOKUP_H
#define UW_PARALLEL_LOOKUP_H

#include "mesh/parallel/agree.h"

/* The values for reference k begin at values[width * slot[k]]. */
typedef struct {
  int32_t *slot;
  double *values;
} uw_lookup;

/* Collective. Ranks own consecutive items, `owned` of them here, with `width` values each.
 * Fetches those of `count` global `numbers`, into arrays from `pool`. */
uw_status uw_look_up(MPI_Comm comm, int64_t owned, int width, const double *values, int64_t count,
                     const int64_t *numbers, uw_pool *pool, uw_lookup *found, uw_error *error);

/* Collective. The sum of `count` over the ranks before this one, and over all. */
int64_t uw_sum_before(MPI_Comm comm, int64_t count);
int64_t uw_sum_all(MPI_Comm comm, int64_t count);

#endif
