/* The graph of a block matrix, weighted for partitioning. */
#ifndef UW_PARALLEL_COUPLING_H
#define UW_PARALLEL_COUPLING_H

#include "mesh/parallel/partition.h"
#include "mesh/parallel/rows.h"

/* Collective. Joins two rows if either has a block in the other's column. The strength of the edge
 * is that of the blocks' first entries, which couple densities in a flow Jacobian.
 * The arrays come from `pool`. */
uw_status uw_coupling_graph(MPI_Comm comm, const uw_rows *a, uw_pool *pool, uw_graph *graph,
                            uw_error *error);

#endif
