/* Hyperbolic marching of a front into the flow. docs/grids.md gives the equation. */
#ifndef UW_GENERATE_MARCH_H
#define UW_GENERATE_MARCH_H

#include "mesh/grid/generate/front.h"

typedef struct {
  int layers;            /* of cells */
  const double *heights; /* of the layers of points: layers + 1, rising from 0 */
  bool per_point;        /* there is one such list per point, and all end at the same height */
  double smoothing;      /* the dissipation, 0.1 to 1 */
  /* From this height to twice it, marching gives way to rays from `centre`, which cannot fold a
   * round front or crowd its points. It may be infinite. */
  double round;
  uw_v3 centre;
} uw_march_plan;

/* Fills x[p + k * points] for k = 1 .. layers, from the front's own coordinates at k = 0. The
 * marching steps do not depend on the layers, so grids of any layering share their lines. */
uw_status uw_march(const uw_front *front, const uw_march_plan *plan, uw_v3 *x, uw_error *error);

#endif
