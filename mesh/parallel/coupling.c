#include "mesh/parallel/coupling.h"

#include "mesh/parallel/exchange.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  int64_t from, to;
  double strength;
} arc;

static int by_ends(const void *a, const void *b) {
  const arc *p = a, *q = b;
  if (p->from != q->from) return p->from < q->from ? -1 : 1;
  return (p->to > q->to) - (p->to < q->to);
}

/* Where the first unknown is not coupled, the next diagonal entry that is stands in. */
static double strength_of(int block, const double *values) {
  for (int k = 0; k < block; k++)
    if (isnormal(values[k * (block + 1)])) return fabs(values[k * (block + 1)]);
  return 0;
}

/* Sends each off-diagonal block's strength to the owners of its row and of its column. */
static uw_status collect_arcs(MPI_Comm comm, const uw_rows *a, uw_pool *pool, int64_t *first,
                              uw_inbox *inbox, uw_error *error) {
  UW_SCRATCH(scratch);
  int rank, ranks;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  const int64_t blocks = a->rows ? a->row_start[a->rows] : 0;
  arc *arcs = UW_NEW(&scratch, arc, 2 * blocks);
  int *owner = UW_NEW(&scratch, int, 2 * blocks);
  int64_t *start, count = 0;
  UW_TRY(uw_ranges(comm, a->rows, &scratch, &start, error));
  *first = start[rank];
  for (int32_t i = 0; i < a->rows; i++)
    for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
      const int64_t row = *first + i, column = a->columns[k];
      if (column == row) continue;
      const double strength = strength_of(a->block, a->values + k * a->block * a->block);
      owner[count] = rank;
      arcs[count++] = (arc){row, column, strength};
      owner[count] = uw_owner(start, ranks, column);
      arcs[count++] = (arc){column, row, strength};
    }
  return uw_exchange(comm, count, owner, arcs, sizeof *arcs, pool, inbox, error);
}

uw_status uw_coupling_graph(MPI_Comm comm, const uw_rows *a, uw_pool *pool, uw_graph *graph,
                            uw_error *error) {
  UW_SCRATCH(scratch);
  uw_inbox inbox;
  int64_t first, count = 0;
  UW_TRY(collect_arcs(comm, a, &scratch, &first, &inbox, error));
  arc *arcs = inbox.items;
  qsort(arcs, inbox.count, sizeof *arcs, by_ends);
  for (int64_t k = 0; k < inbox.count; k++) {
    if (count > 0 && by_ends(&arcs[count - 1], &arcs[k]) == 0)
      arcs[count - 1].strength += arcs[k].strength;
    else
      arcs[count++] = arcs[k];
  }
  int64_t *start = UW_NEW(pool, int64_t, a->rows + 1), *neighbour = UW_NEW(pool, int64_t, count);
  int32_t *weight = UW_NEW(pool, int32_t, count);
  double *strength = UW_NEW(&scratch, double, count);
  UW_TRY(uw_agree_allocated(comm, scratch.refused ? &scratch : pool, error));
  for (int64_t k = 0; k < count; k++) {
    start[arcs[k].from - first + 1]++;
    neighbour[k] = arcs[k].to;
    strength[k] = arcs[k].strength;
  }
  for (int32_t i = 0; i < a->rows; i++) start[i + 1] += start[i];
  *graph = (uw_graph){.vertices = a->rows, .start = start, .neighbour = neighbour};
  UW_TRY(uw_coupling_weights(comm, graph, strength, weight, error));
  graph->edge_weight = weight;
  return UW_OK;
}
