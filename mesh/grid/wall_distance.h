/* The nearest point of the wall. A quadrilateral counts as four triangles round its centre. */
#ifndef UW_GRID_WALL_DISTANCE_H
#define UW_GRID_WALL_DISTANCE_H

#include "mesh/grid/domain.h"
#include "mesh/grid/vector3.h"

/* The distance is least at the foot, so to first order it changes only as the point and the face's
 * nodes move along the offset, with the weights held. */
typedef struct {
  uw_v3 offset;     /* from the foot to the point */
  double weight[4]; /* of the face's nodes in the foot */
} uw_foot;

uw_foot uw_foot_on_face(int dim, const uw_wall_face *face, const double *wall_x, uw_v3 point);

/* Finds the nearest face to each of `count` points, and the distance. Of faces equally near, the
 * first is taken. The wall must have a face. Threaded. */
uw_status uw_nearest_faces(int dim, const uw_wall *wall, const double *wall_x, int32_t count,
                           const double *x, int32_t *face, double *distance, uw_error *error);

#endif
