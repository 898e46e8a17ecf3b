/* The grid as given, as a linear elastic solid with Poisson's ratio 0 and a stiffness of one over
 * the wall distance, so that cells at a wall move and turn with it almost rigidly.
 *
 * The strain is sampled at the cells' corners, from the edges that meet there. That is the usual
 * linear element on simplices, has no spurious modes on the other shapes, and needs no special case
 * for collapsed cells. */
#ifndef UW_SHAPE_ELASTICITY_H
#define UW_SHAPE_ELASTICITY_H

#include "mesh/grid/neighbours.h"

/* The blocks off the diagonal of the symmetric stiffness matrix, whose block rows sum to zero. */
typedef struct {
  uw_pattern pattern;
  double *blocks; /* dim * dim per entry */
} uw_stiffness;

/* Collective. The arrays come from `pool`. */
uw_status uw_stiffness_assemble(const uw_domain *domain, uw_pool *pool, uw_stiffness *stiffness,
                                uw_error *error);

/* The force at each owned point for a motion `u` of all points, ghosts too. It is summed from
 * differences of `u`, so a thin cell's great stiffness does not magnify their round-off. */
void uw_stiffness_apply(int dim, const uw_stiffness *stiffness, const double *u, double *force);

/* Fails, naming the place, if coordinates `x` (ghosts too) turn a sound corner of a cell over. */
uw_status uw_check_corners(const uw_domain *domain, const double *x, uw_error *error);

#endif
