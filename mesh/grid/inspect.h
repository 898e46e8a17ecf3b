/* The counts, quality and faults of a repaired grid in slices. */
#ifndef UW_GRID_INSPECT_H
#define UW_GRID_INSPECT_H

#include "mesh/grid/grid.h"

#include <mpi.h>

enum { UW_LISTED_FAULTS = 10 };

typedef enum {
  UW_FAULT_FLAT,     /* a cell of no volume */
  UW_FAULT_INVERTED, /* in a tangled grid: a cell that turns the other way than most of its shape */
  UW_FAULT_OVERLAP,  /* a face whose cells lie on the same side of it */
  UW_FAULT_OPEN,     /* a face with one cell and no marker */
  UW_FAULT_STRAY,    /* a marked face that is the side of no cell */
  UW_FAULT_KINDS
} uw_fault_kind;

/* A cell by its shape and its number among those, from 0; or a face, with cell = -1. */
typedef struct {
  uw_shape shape;
  int64_t cell, first_node;
  double at[3];
} uw_spot;

typedef struct {
  double value;
  uw_spot spot;
} uw_extreme;

typedef struct {
  int64_t faces, interior_faces;
  double least_spacing, greatest_spacing; /* heights of the cells on it */
} uw_marker_survey;

typedef struct {
  uw_pool pool; /* free it after success or failure */
  int64_t points, cells, shape_cells[UW_SHAPE_COUNT];
  int64_t mirrored_cells, collapsed_cells;
  double volume, low[3], high[3];
  uw_extreme aspect; /* the greatest ratio of a cell's longest edge to its shortest */
  uw_extreme angle;  /* the greatest between two edges of a cell, in degrees */
  uw_marker_survey *markers;
  int64_t faults[UW_FAULT_KINDS];
  uw_spot fault[UW_FAULT_KINDS][UW_LISTED_FAULTS]; /* the first of each kind */
} uw_inspection;

/* Collective. Every rank gets the whole result. Faults do not make it fail. */
uw_status uw_grid_inspect(MPI_Comm comm, const uw_grid *slice, uw_inspection *found,
                          uw_error *error);

#endif
