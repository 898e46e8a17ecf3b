/* Each rank refines all its elements. A fine point belongs to the owner of its first parent, and a
 * fine element to the owner of its first node; those ranks are sure to have made them. */
#include "mesh/grid/embedding.h"

#include "mesh/grid/dual.h"
#include "mesh/grid/generate/refine.h"
#include "mesh/grid/transfer.h"
#include "mesh/parallel/exchange.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  const uw_domain *domain;
  int32_t
      *point; /* the domain's points in the order of their original numbers, as `fine` has them */
  uw_grid fine;
  uw_parents parents;
  int64_t *number; /* per fine point: global, or -1 while unknown */
} refinement;

/* Names a fine point to another rank. */
typedef struct {
  int64_t parent[UW_MAX_NODES]; /* original numbers plus 1, then zeros */
  int64_t index, number;        /* on the rank that asks; global */
  int asker;
} name;

static int by_original(const void *a, const void *b, void *original) {
  const int64_t *number = original;
  return number[*(const int32_t *)a] < number[*(const int32_t *)b] ? -1 : 1;
}

static uw_status copy_elements(const uw_domain *d, const int32_t *place, uw_grid *local,
                               uw_error *error) {
  for (int m = 0, added; m < d->marker_count; m++)
    UW_TRY(uw_grid_add_marker(local, d->markers[m].name, d->markers[m].kind, &added, error));
  for (uw_shape shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    const uw_local_elements *list = &d->elements[shape];
    const int size = uw_shapes[shape].nodes;
    for (int32_t e = 0; e < list->count; e++) {
      int64_t nodes[UW_MAX_NODES];
      for (int k = 0; k < size; k++) nodes[k] = place[list->nodes[size * e + k]];
      UW_TRY(uw_grid_add_element(local, shape, nodes, list->marker ? list->marker[e] : 0, error));
    }
  }
  return UW_OK;
}

static uw_status refine_locally(refinement *r, const double *x, uw_pool *pool, uw_error *error) {
  const uw_domain *d = r->domain;
  int32_t *place = UW_NEW(pool, int32_t, d->points);
  r->point = UW_NEW(pool, int32_t, d->points);
  UW_TRY(uw_pool_check(pool, error));
  for (int32_t p = 0; p < d->points; p++) r->point[p] = p;
  qsort_r(r->point, d->points, sizeof *r->point, by_original, d->original);
  uw_grid local = {.dim = d->dim};
  uw_status status = UW_OK;
  for (int32_t k = 0; k < d->points && status == UW_OK; k++) {
    place[r->point[k]] = k;
    status = uw_grid_add_point(&local, x + d->dim * r->point[k], error);
  }
  if (status == UW_OK) status = copy_elements(d, place, &local, error);
  if (status == UW_OK) status = uw_grid_refine(&local, &r->fine, &r->parents, error);
  uw_grid_free(&local);
  UW_TRY(status);
  r->number = UW_NEW(pool, int64_t, r->fine.points);
  return uw_pool_check(pool, error);
}

static int32_t first_parent(const refinement *r, int64_t fine) {
  return r->point[r->parents.parent[r->parents.start[fine]]];
}

static bool is_mine(const refinement *r, int64_t fine) {
  return first_parent(r, fine) < r->domain->owned;
}

static name name_of(const refinement *r, int64_t fine) {
  name n = {.index = fine, .number = r->number[fine]};
  for (int64_t k = r->parents.start[fine]; k < r->parents.start[fine + 1]; k++)
    n.parent[k - r->parents.start[fine]] = r->domain->original[r->point[r->parents.parent[k]]] + 1;
  return n;
}

static int by_parents(const void *a, const void *b) {
  return memcmp(((const name *)a)->parent, ((const name *)b)->parent, sizeof((name *)0)->parent);
}

/* Sets the numbers in the questions, several of which may ask for the same point. */
static void answer(const refinement *r, name *questions, int64_t count) {
  qsort(questions, count, sizeof *questions, by_parents);
  for (int64_t p = 0; count && p < r->fine.points; p++) {
    if (!is_mine(r, p)) continue;
    const name own = name_of(r, p);
    name *q = bsearch(&own, questions, count, sizeof own, by_parents);
    while (q && q > questions && by_parents(q - 1, &own) == 0) q--;
    for (; q && q < questions + count && by_parents(q, &own) == 0; q++) q->number = own.number;
  }
}

static uw_status learn_numbers(refinement *r, int64_t owned, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = r->domain;
  int ranks;
  MPI_Comm_size(d->comm, &ranks);
  name *names = UW_NEW(&scratch, name, r->fine.points - owned);
  int *owner = UW_NEW(&scratch, int, r->fine.points - owned);
  int64_t *start, count = 0;
  UW_TRY(uw_ranges(d->comm, d->owned, &scratch, &start, error));
  for (int64_t p = 0; p < r->fine.points; p++) {
    if (is_mine(r, p)) continue;
    names[count] = name_of(r, p);
    owner[count++] = uw_owner(start, ranks, d->global[first_parent(r, p)]);
  }
  uw_inbox asked, told;
  UW_TRY(uw_exchange(d->comm, count, owner, names, sizeof *names, &scratch, &asked, error));
  names = asked.items;
  for (int64_t k = 0; k < asked.count; k++) names[k].asker = asked.source[k];
  answer(r, names, asked.count);
  for (int64_t k = 0; k < asked.count; k++) asked.source[k] = names[k].asker;
  UW_TRY(uw_exchange(d->comm, asked.count, asked.source, names, sizeof *names, &scratch, &told,
                     error));
  names = told.items;
  for (int64_t k = 0; k < told.count; k++) r->number[names[k].index] = names[k].number;
  return UW_OK;
}

static uw_status keep_parents(const refinement *r, int64_t owned, uw_embedding *e,
                              uw_error *error) {
  int64_t *start = UW_NEW(&e->pool, int64_t, owned + 1), count = 0;
  int32_t *parent = UW_NEW(&e->pool, int32_t, r->parents.start[r->fine.points]);
  UW_TRY(uw_pool_check(&e->pool, error));
  for (int64_t p = 0, row = 0; p < r->fine.points; p++) {
    if (!is_mine(r, p)) continue;
    for (int64_t k = r->parents.start[p]; k < r->parents.start[p + 1]; k++)
      parent[count++] = r->point[r->parents.parent[k]];
    start[++row] = count;
  }
  e->parents = (uw_pattern){(int32_t)owned, r->domain->points, start, parent};
  return UW_OK;
}

/* Cuts the fine grid down to this rank's slice, in global numbers. */
static void keep_slice(refinement *r) {
  uw_grid *g = &r->fine;
  for (uw_shape shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    uw_elements *list = &g->elements[shape];
    const int size = uw_shapes[shape].nodes;
    int64_t kept = 0;
    for (int64_t e = 0; e < list->count; e++) {
      if (!is_mine(r, list->nodes[size * e])) continue;
      for (int k = 0; k < size; k++)
        list->nodes[size * kept + k] = r->number[list->nodes[size * e + k]];
      if (list->marker) list->marker[kept] = list->marker[e];
      kept++;
    }
    list->count = kept;
  }
  int64_t kept = 0;
  for (int64_t p = 0; p < g->points; p++)
    if (is_mine(r, p)) uw_v3_store(g->dim, g->x, kept++, uw_v3_load(g->dim, g->x, p));
  g->points = kept;
}

static uw_status make_slice(refinement *r, const double *x, uw_embedding *e, uw_error *error) {
  UW_SCRATCH(scratch);
  MPI_Comm comm = r->domain->comm;
  UW_TRY(uw_agree(comm, refine_locally(r, x, &scratch, error), error));
  int64_t owned = 0, end;
  for (int64_t p = 0; p < r->fine.points; p++) owned += is_mine(r, p);
  MPI_Scan(&owned, &end, 1, MPI_INT64_T, MPI_SUM, comm);
  int64_t next = r->fine.first_point = end - owned;
  for (int64_t p = 0; p < r->fine.points; p++) r->number[p] = is_mine(r, p) ? next++ : -1;
  UW_TRY(learn_numbers(r, owned, error));
  UW_TRY(uw_agree(comm, keep_parents(r, owned, e, error), error));
  keep_slice(r);
  return UW_OK;
}

uw_status uw_embedding_create(const uw_domain *coarse, const double *x, uw_embedding *embedding,
                              uw_error *error) {
  *embedding = (uw_embedding){.coarse = coarse};
  refinement r = {.domain = coarse};
  uw_status status = make_slice(&r, x, embedding, error);
  if (status == UW_OK)
    status = uw_domain_create(coarse->comm, &r.fine, NULL, &embedding->fine, error);
  uw_grid_free(&r.fine);
  if (status != UW_OK) uw_error_prefix(error, "the refined grid");
  return status;
}

void uw_embedding_free(uw_embedding *embedding) {
  uw_domain_destroy(embedding->fine);
  uw_pool_free(&embedding->pool);
  *embedding = (uw_embedding){0};
}

uw_status uw_embedding_prolong(const uw_embedding *embedding, int width, const double *coarse,
                               double *fine, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = embedding->coarse;
  const uw_pattern *parents = &embedding->parents;
  const size_t w = width;
  double *local = UW_NEW(&scratch, double, d->points *w);
  double *slice = UW_NEW(&scratch, double, parents->rows *w);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  UW_TRY(uw_halo_reserve(d->halo, width, error));
  for (size_t k = 0; k < w * d->owned; k++) local[k] = coarse[k];
  uw_halo_forward(d->halo, width, local);
  for (int32_t p = 0; p < parents->rows; p++) {
    const double share = 1.0 / (double)(parents->start[p + 1] - parents->start[p]);
    for (int64_t k = parents->start[p]; k < parents->start[p + 1]; k++)
      for (size_t i = 0; i < w; i++) slice[w * p + i] += share * local[w * parents->column[k] + i];
  }
  return uw_domain_from_slice(embedding->fine, width, fine, parents->rows, slice, error);
}

uw_status uw_embedding_restrict(const uw_embedding *embedding, const double *fine, double *coarse,
                                uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = embedding->coarse;
  const uw_pattern *parents = &embedding->parents;
  double *local = UW_NEW(&scratch, double, d->points),
         *slice = UW_NEW(&scratch, double, parents->rows);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  UW_TRY(uw_domain_to_slice(embedding->fine, 1, fine, parents->rows, slice, error));
  for (int32_t p = 0; p < parents->rows; p++)
    for (int64_t k = parents->start[p]; k < parents->start[p + 1]; k++)
      local[parents->column[k]] += slice[p] / (double)(parents->start[p + 1] - parents->start[p]);
  uw_halo_transpose(d->halo, 1, local);
  for (int32_t p = 0; p < d->owned; p++) coarse[p] = local[p];
  return UW_OK;
}
