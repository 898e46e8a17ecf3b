/* From references to global items, to local numbers and the halo that serves them. */
#ifndef UW_PARALLEL_STENCIL_H
#define UW_PARALLEL_STENCIL_H

#include "mesh/parallel/halo.h"

typedef struct {
  int64_t first;   /* the global number of this rank's first item */
  int32_t items;   /* owned ones and ghosts */
  int64_t *ghosts; /* ascending */
  int32_t *local;  /* per reference */
  uw_halo *halo;   /* for the caller to destroy; NULL after a failure */
} uw_stencil;

/* Collective. This rank owns `owned` items and refers to `count` global `numbers`.
 * The arrays come from `pool`, and the halo has room for `width`. */
uw_status uw_stencil_create(MPI_Comm comm, int32_t owned, int64_t count, const int64_t *numbers,
                            int width, uw_pool *pool, uw_stencil *stencil, uw_error *error);

#endif
