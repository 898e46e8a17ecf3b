/* Deals a generated grid out to ranks. */
#ifndef UW_GENERATE_SLICE_H
#define UW_GENERATE_SLICE_H

#include "mesh/grid/grid.h"

/* Cuts a whole grid down, in place, to the slice of `rank` among `ranks`: an even share of the
 * points and of the elements of each shape. Every rank must start from the same grid. */
void uw_grid_keep_slice(uw_grid *grid, int rank, int ranks);

#endif
