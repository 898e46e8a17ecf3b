/* What the generators that march from a wall have in common. */
#ifndef UW_GENERATE_LAYERING_H
#define UW_GENERATE_LAYERING_H

#include "mesh/grid/grid.h"

#include <stdbool.h>

typedef enum {
  UW_CELLS_WHOLE,     /* quadrilaterals or hexahedra */
  UW_CELLS_MIXED,     /* those near the wall, simplices outside, and in 3D pyramids between */
  UW_CELLS_SIMPLICES, /* triangles or tetrahedra throughout */
  UW_CELLS_PRISMS,    /* 3D only */
  UW_CELLS_HYBRID     /* prisms near the wall and tetrahedra outside; in 2D, as mixed */
} uw_cell_style;

/* Zero stands for the default. Lengths are in the units of the geometry; defaults are given in the
 * generator's own length, such as the chord. */
typedef struct {
  int layers;             /* of cells */
  double first_spacing;   /* otherwise from the next three */
  double reynolds, yplus; /* 6e6 and 1 */
  double length;          /* that `reynolds` is based on; 1 */
  bool inviscid;          /* a first spacing like that along the wall */
  double far_field;       /* distance from the wall */
  double smoothing;       /* the marching's dissipation; raised if the grid folds */
  uw_cell_style cells;
  double split_height; /* where simplices begin; 0.05 of `length` */
} uw_layering;

/* Fills in all defaults but the number of layers, and checks the result. */
uw_status uw_layering_complete(uw_layering *layering, double length, double inviscid_spacing,
                               double far_field, double smoothing, uw_error *error);

/* Sets heights[0 .. layers] for a body of this size. */
void uw_layering_heights(const uw_layering *layering, double size, double *heights);

/* The first of heights[0 .. layers] that belongs to simplices alone, or layers + 1 if none does. */
int uw_layering_first_split(const uw_layering *layering, const double *heights);

/* Calls `build` with the smoothing asked for, and with more while its grid folds. */
typedef uw_status uw_layer_builder(void *context, double smoothing, uw_grid *grid, uw_error *error);
uw_status uw_layering_build(const uw_layering *layering, uw_layer_builder *build, void *context,
                            uw_grid *grid, uw_error *error);

#endif
