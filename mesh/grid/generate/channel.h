/* The flat plate and the bumps in a channel of NASA's Turbulence Modeling Resource: its geometry
 * and point counts, with our own distribution of the points. */
#ifndef UW_GENERATE_CHANNEL_H
#define UW_GENERATE_CHANNEL_H

#include "mesh/grid/grid.h"

typedef enum {
  UW_FLAT_PLATE, /* 35 x 25 points at level 1 */
  UW_BUMP_2D,    /* 45 x 21 */
  UW_BUMP_3D     /* 45 x 5 x 21, with z up */
} uw_channel;

/* Each level halves the intervals of the one before and keeps its points. Makes a whole grid with
 * the markers "wall", "symmetry", "inlet", "outlet" and, over the plate, "farfield".
 * Free `grid` whatever the status. */
uw_status uw_generate_channel(uw_channel channel, int level, uw_grid *grid, uw_error *error);

#endif
