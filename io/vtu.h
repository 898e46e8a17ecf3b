/* VTK's XML format for unstructured grids: one file, of which each rank writes its own part. */
#ifndef UW_IO_VTU_H
#define UW_IO_VTU_H

#include "mesh/grid/grid.h"

#include <mpi.h>

/* Values at this rank's points. A field of 2 components is written as a vector of 3. */
typedef struct {
  const char *name;
  int components;
  const double *values; /* of point p: values[p * stride], and those after it */
  int stride;
} uw_point_field;

/* Collective. Writes the slices' elements whose dimension lies in [lowest, highest]. If that
 * includes faces, the cell field "marker" numbers their markers (cells have -1), and the field data
 * gives each marker's number under its name. */
uw_status uw_vtu_write(MPI_Comm comm, const char *path, const uw_grid *slice, int lowest,
                       int highest, int field_count, const uw_point_field *fields, uw_error *error);

#endif
