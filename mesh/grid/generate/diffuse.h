/* One implicit step of diffusion over a front. */
#ifndef UW_GENERATE_DIFFUSE_H
#define UW_GENERATE_DIFFUSE_H

#include "mesh/grid/generate/front.h"

enum { UW_DIFFUSE_WORK = 6 };

/* Solves u_p + sum over neighbours q of weight_pq (u_p - u_q) = source_p, from the u given, for one
 * component of a displacement. With `pin_rim`, u stays zero on the rim. The weights are positive,
 * one per entry of front->neighbour. `work` holds UW_DIFFUSE_WORK values per point. */
void uw_diffuse(const uw_front *front, const double *weight, bool pin_rim, const double *source,
                double tolerance, double *u, double *work);

#endif
