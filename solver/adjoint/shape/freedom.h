/* How the boundaries other than walls hold the grid's points.
 *
 * Points slide in symmetry planes and slip boundaries, and in open boundaries of a kind that meets
 * a wall, where thin cells must follow the wall. The other open boundaries are fixed. */
#ifndef UW_SHAPE_FREEDOM_H
#define UW_SHAPE_FREEDOM_H

#include "mesh/grid/domain.h"

/* Collective. Sets, per point, ghosts too, the dim * dim matrix that projects onto the directions
 * in which it may move. */
uw_status uw_find_freedom(const uw_domain *domain, double *freedom, uw_error *error);

#endif
