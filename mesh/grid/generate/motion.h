/* How each point of a front moves. docs/grids.md explains the terms. */
#ifndef UW_GENERATE_MOTION_H
#define UW_GENERATE_MOTION_H

#include "mesh/grid/generate/front.h"

/* The velocity that moves the faces round a point outward at unit speed. Its direction is seen by
 * all of them, if any is. In a concave corner it is the longer for the mitre. */
uw_v3 uw_front_advance(const uw_front *front, const uw_v3 *x, int32_t point);

/* The marching multiplies both terms by the time. */
typedef struct {
  uw_v3 dissipation;
  double hollow; /* the sum of the curvatures of the concave grid lines through the point */
} uw_motion;

typedef struct {
  const uw_front *front;
  const uw_v3 *x, *advance; /* per point */
  double time, smoothing;
  /* Results, per entry of front->neighbour: the coefficient of that edge in each term. */
  double *dissipation_weight, *hollow_weight;
} uw_moving_front;

uw_motion uw_front_motion(const uw_moving_front *moving, int32_t point);

#endif
