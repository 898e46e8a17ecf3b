/* Repeatable partitioning of a distributed graph, by Scotch. */
#ifndef UW_PARALLEL_PARTITION_H
#define UW_PARALLEL_PARTITION_H

#include "mesh/parallel/agree.h"

#include <stdint.h>

/* This rank's vertices of an undirected graph, numbered globally in rank order. Each edge stands at
 * both of its ends with the same weight; there are no self-loops. A rank may have no vertex. */
typedef struct {
  int32_t vertices;
  const int64_t *start;         /* vertices + 1 */
  const int64_t *neighbour;     /* global numbers */
  const int32_t *edge_weight;   /* positive, or NULL */
  const int32_t *vertex_weight; /* positive, or NULL */
} uw_graph;

/* Collective. Sets part[v] in [0, parts) for each local vertex. */
uw_status uw_partition(MPI_Comm comm, const uw_graph *graph, int parts, int *part, uw_error *error);

/* Collective. Edge weights from a symmetric coupling strength per edge: the strength over the
 * weakest at the edge's ends, capped at 20. Cutting strong couplings costs many iterations. */
uw_status uw_coupling_weights(MPI_Comm comm, const uw_graph *graph, const double *strength,
                              int32_t *weight, uw_error *error);

#endif
