/* The restart file: values at the points of one mesh, in the mesh file's order, and a text of
 * notes. docs/results.md gives the layout. */
#ifndef UW_IO_RESTART_H
#define UW_IO_RESTART_H

#include "mesh/parallel/agree.h"

/* One rank's slice. Slices hold consecutive points, in rank order. */
typedef struct {
  uint64_t mesh;     /* a fingerprint */
  const char *notes; /* written from rank 0, read on all */
  int width;         /* values per point */
  int64_t total_points, points;
  double *values;
} uw_restart;

/* Collective. The file appears whole or not at all. */
uw_status uw_restart_write(MPI_Comm comm, const char *path, const uw_restart *slice,
                           uw_error *error);

/* Collective, on any number of ranks. Refuses a damaged file. Arrays come from `pool`. */
uw_status uw_restart_read(MPI_Comm comm, const char *path, uw_pool *pool, uw_restart *slice,
                          uw_error *error);

/* Mixes a word with its place. A sum of these is a checksum that no partition changes. */
uint64_t uw_checksum_term(uint64_t place, uint64_t word);

#endif
