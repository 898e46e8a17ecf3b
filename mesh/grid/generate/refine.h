/* Uniform refinement: every edge is halved. */
#ifndef UW_GENERATE_REFINE_H
#define UW_GENERATE_REFINE_H

#include "mesh/grid/grid.h"

/* Fine point p is the mean of the coarse points parent[start[p] .. start[p + 1]), which ascend:
 * one for an old point, two on an edge, four on a quadrilateral, eight in a hexahedron. */
typedef struct {
  int64_t *start, *parent;
} uw_parents;

/* Refines a whole grid, or any part of one numbered from 0. Old points keep their numbers. Pieces
 * keep their element's orientation and marker, and neighbours conform whatever their order. An
 * element gives 2, 4 or 8 of its own shape; a pyramid gives 6 and 4 tetrahedra. `parents` may be
 * NULL; its arrays belong to `fine`. Free `fine` whatever the status. */
uw_status uw_grid_refine(const uw_grid *coarse, uw_grid *fine, uw_parents *parents,
                         uw_error *error);

#endif
