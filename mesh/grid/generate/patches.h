/* Joins structured patches, as Plot3D files hold them, into one surface. */
#ifndef UW_GENERATE_PATCHES_H
#define UW_GENERATE_PATCHES_H

#include "mesh/grid/generate/extrude.h"

typedef struct {
  int ni, nj;
  const double *x; /* point (i, j) is at x + 3 (i + ni j) */
} uw_surface_patch;

/* Keeps every `stride`-th line of each patch, and merges points on the patches' borders that are
 * within a hundredth of their local spacing. A collapsed border gives triangles. The surface's
 * arrays come from `pool`. */
uw_status uw_join_patches(int count, const uw_surface_patch *patches, int stride, uw_pool *pool,
                          uw_surface *surface, uw_error *error);

#endif
