/* Conforming splits of cells into simplices, without new points. */
#ifndef UW_GENERATE_SPLIT_H
#define UW_GENERATE_SPLIT_H

#include "mesh/grid/grid.h"

/* Splits every element of a whole grid that has a point numbered `first_point` or higher. Cells
 * become triangles or tetrahedra, and a pyramid over each quadrilateral side that stays whole. */
uw_status uw_grid_split(uw_grid *grid, int64_t first_point, uw_error *error);

#endif
