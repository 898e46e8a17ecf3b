/* Chooses the points' ranks, on a graph in which each implicit line is one vertex. */
#include "mesh/parallel/partition.h"
#include "mesh/grid/domain/steps.h"
#include "mesh/grid/vector3.h"
#include "mesh/parallel/exchange.h"
#include "mesh/parallel/stencil.h"

#include <stdlib.h>

/* Between vertices of the contracted graph. From a vertex to itself, it stands for one point. */
typedef struct {
  int64_t from, to;
  int32_t weight;
} arc;

/* Short edges couple strongly: across a stretched cell the flux goes as one over the length. */
static uw_status weigh_edges(const uw_domain *d, const uw_pattern *a, int32_t *weight,
                             uw_error *error) {
  UW_SCRATCH(scratch);
  int64_t *neighbour = UW_NEW(&scratch, int64_t, a->start[d->owned]);
  double *strength = UW_NEW(&scratch, double, a->start[d->owned]);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  for (int32_t p = 0; p < d->owned; p++)
    for (int64_t k = a->start[p]; k < a->start[p + 1]; k++) {
      neighbour[k] = d->global[a->column[k]];
      strength[k] = 1 / uw_v3_norm(uw_v3_sub(uw_v3_load(d->dim, d->x, a->column[k]),
                                             uw_v3_load(d->dim, d->x, p)));
    }
  const uw_graph graph = {.vertices = d->owned, .start = a->start, .neighbour = neighbour};
  return uw_coupling_weights(d->comm, &graph, strength, weight, error);
}

/* Sends the arcs of each owned point to the rank that has its vertex. */
static uw_status send_arcs(const uw_domain *d, const uw_pattern *a, const double *vertex,
                           const int64_t *start, uw_pool *pool, uw_inbox *inbox, uw_error *error) {
  UW_SCRATCH(scratch);
  int ranks;
  MPI_Comm_size(d->comm, &ranks);
  int32_t *weight = UW_NEW(&scratch, int32_t, a->start[d->owned]);
  arc *arcs = UW_NEW(&scratch, arc, a->start[d->owned] + d->owned);
  int *destination = UW_NEW(&scratch, int, a->start[d->owned] + d->owned);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  UW_TRY(weigh_edges(d, a, weight, error));
  int64_t count = 0;
  for (int32_t p = 0; p < d->owned; p++) {
    const int64_t from = (int64_t)vertex[p], first = count;
    arcs[count++] = (arc){from, from, 1};
    for (int64_t k = a->start[p]; k < a->start[p + 1]; k++)
      if (vertex[a->column[k]] != vertex[p])
        arcs[count++] = (arc){from, (int64_t)vertex[a->column[k]], weight[k]};
    const int owner = uw_owner(start, ranks, from);
    for (int64_t k = first; k < count; k++) destination[k] = owner;
  }
  return uw_exchange(d->comm, count, destination, arcs, sizeof *arcs, pool, inbox, error);
}

static int by_ends(const void *a, const void *b) {
  const arc *p = a, *q = b;
  if (p->from != q->from) return p->from < q->from ? -1 : 1;
  return (p->to > q->to) - (p->to < q->to);
}

static uw_status merge_arcs(const uw_inbox *inbox, int64_t first, int32_t vertices, uw_pool *pool,
                            uw_graph *graph, uw_error *error) {
  arc *arcs = inbox->items;
  uw_pool_release(pool, inbox->source);
  qsort(arcs, inbox->count, sizeof *arcs, by_ends);
  int64_t *start = UW_NEW(pool, int64_t, vertices + 1), count = 0;
  int64_t *neighbour = UW_NEW(pool, int64_t, inbox->count);
  int32_t *weight = UW_NEW(pool, int32_t, inbox->count), *load = UW_NEW(pool, int32_t, vertices);
  UW_TRY(uw_pool_check(pool, error));
  for (const arc *a = arcs; a < arcs + inbox->count; a++) {
    if (a->to == a->from) {
      load[a->from - first] += a->weight;
    } else {
      if (a == arcs || by_ends(a - 1, a) != 0) neighbour[count++] = a->to;
      weight[count - 1] += a->weight;
    }
    start[a->from - first + 1] = count;
  }
  uw_pool_release(pool, arcs);
  *graph = (uw_graph){vertices, start, neighbour, weight, load};
  return UW_OK;
}

/* `roots` leads from each owned point to its root. */
static uw_status cut(const uw_domain *d, const uw_pattern *a, const uw_stencil *roots, int *part,
                     uw_error *error) {
  UW_SCRATCH(scratch);
  int rank, ranks;
  MPI_Comm_rank(d->comm, &rank);
  MPI_Comm_size(d->comm, &ranks);
  int32_t vertices = 0;
  for (int32_t p = 0; p < d->owned; p++) vertices += roots->local[p] == p;
  double *at_root = UW_NEW(&scratch, double, roots->items);
  double *vertex = UW_NEW(&scratch, double, d->points);
  int *vertex_part = UW_NEW(&scratch, int, vertices);
  int64_t *start;
  UW_TRY(uw_ranges(d->comm, vertices, &scratch, &start, error));
  for (int32_t p = 0, v = 0; p < d->owned; p++)
    if (roots->local[p] == p) at_root[p] = (double)(start[rank] + v++);
  uw_halo_forward(roots->halo, 1, at_root);
  for (int32_t p = 0; p < d->owned; p++) vertex[p] = at_root[roots->local[p]];
  uw_halo_forward(d->halo, 1, vertex);

  uw_inbox arcs;
  uw_graph graph;
  UW_TRY(send_arcs(d, a, vertex, start, &scratch, &arcs, error));
  UW_TRY(
      uw_agree(d->comm, merge_arcs(&arcs, start[rank], vertices, &scratch, &graph, error), error));
  UW_TRY(uw_partition(d->comm, &graph, ranks, vertex_part, error));

  for (int32_t p = 0, v = 0; p < d->owned; p++)
    if (roots->local[p] == p) at_root[p] = vertex_part[v++];
  uw_halo_forward(roots->halo, 1, at_root);
  for (int32_t p = 0; p < d->owned; p++) part[p] = (int)at_root[roots->local[p]];
  return UW_OK;
}

uw_status uw_domain_partition(const uw_domain *domain, const uw_pattern *adjacency,
                              const int64_t *root, int *part, uw_error *error) {
  UW_SCRATCH(scratch);
  uw_stencil roots;
  UW_TRY(uw_stencil_create(domain->comm, domain->owned, domain->owned, root, 1, &scratch, &roots,
                           error));
  const uw_status status = cut(domain, adjacency, &roots, part, error);
  uw_halo_destroy(roots.halo);
  return status;
}
