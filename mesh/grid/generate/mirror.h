/* The whole grid that a half model stands for. */
#ifndef UW_GENERATE_MIRROR_H
#define UW_GENERATE_MIRROR_H

#include "mesh/grid/grid.h"

/* Joins a whole grid to its image in the plane of `marker`, which must be flat, across a coordinate
 * axis, and have the grid on one side. That marker goes; points on it are shared, and the other
 * images follow the old points. Free `whole` whatever the status. */
uw_status uw_grid_mirror(const uw_grid *half, int marker, uw_grid *whole, uw_error *error);

#endif
