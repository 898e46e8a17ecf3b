/* A box of any size and cell shape, for tests and scaling studies. */
#ifndef UW_GENERATE_BOX_H
#define UW_GENERATE_BOX_H

#include "mesh/grid/grid.h"

typedef enum {
  UW_BOX_BRICKS,    /* quadrilaterals or hexahedra */
  UW_BOX_SIMPLICES, /* triangles or tetrahedra */
  UW_BOX_MIXED,     /* every shape of the dimension, given two intervals along x and y */
  UW_BOX_PRISMS,    /* 3D only, with their axes along z */
  UW_BOX_PYRAMIDS,  /* 3D only */
  UW_BOX_FILL_COUNT
} uw_box_fill;

/* The markers, in this order, are xmin, xmax, ymin, ymax, zmin and zmax. */
typedef enum { UW_XMIN, UW_XMAX, UW_YMIN, UW_YMAX, UW_ZMIN, UW_ZMAX } uw_box_side;

/* Only `dim` and `intervals` are required. */
typedef struct {
  int dim;
  int intervals[3];
  double size[3]; /* the box is [0, size]; 0 stands for 1 */
  uw_box_fill fill;
  double jitter; /* largest shift along each axis, in local spacings, up to 0.2; sides stay flat */
  uint64_t seed;
  double stretch; /* spacing opposite `stretch_side` over the spacing at it; 0 stands for 1 */
  uw_box_side stretch_side;
  uw_boundary kinds[6]; /* by side; unset stands for far field */
} uw_box;

/* Makes a whole grid, with lattice point (i, j, k) numbered i + (nx + 1) (j + (ny + 1) k), cells of
 * positive volume and faces that point outward. Free `grid` whatever the status. */
uw_status uw_generate_box(const uw_box *box, uw_grid *grid, uw_error *error);

#endif
