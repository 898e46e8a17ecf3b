#include "mesh/parallel/repartition.h"

#include "mesh/parallel/coupling.h"
#include "mesh/parallel/exchange.h"
#include "mesh/parallel/lookup.h"
#include "mesh/parallel/stencil.h"

#include <string.h>

/* Blocks travel in rounds of this many bytes, so that the buffers stay small beside the matrix. */
enum { ROUND_BYTES = 1 << 22 };

/* The rows that arrive from other ranks are the ghosts of a halo on the old distribution. */
struct uw_repartition {
  uw_pool pool;
  MPI_Comm comm;
  int block;
  int32_t rows_before, rows_after;
  int64_t first_after;
  int *part;      /* per old row */
  double *number; /* per old row: its new global number */
  uw_stencil arrivals;
  double *ghost;
};

static void move(uw_repartition *p, int width, const double *before, double *after) {
  uw_halo_begin(p->arrivals.halo, false, width, (double *)before, p->ghost);
  uw_halo_end(p->arrivals.halo);
  for (int64_t i = 0; i < p->rows_after; i++) {
    const int64_t old = p->arrivals.local[i];
    memcpy(after + i * width,
           old < p->rows_before ? before + old * width : p->ghost + (old - p->rows_before) * width,
           width * sizeof *after);
  }
}

static void move_back(uw_repartition *p, int width, const double *after, double *before) {
  for (int64_t k = 0; k < (int64_t)p->rows_before * width; k++) before[k] = 0;
  for (int64_t i = 0; i < p->rows_after; i++) {
    const int64_t old = p->arrivals.local[i];
    memcpy(old < p->rows_before ? before + old * width : p->ghost + (old - p->rows_before) * width,
           after + i * width, width * sizeof *after);
  }
  uw_halo_begin(p->arrivals.halo, true, width, before, p->ghost);
  uw_halo_end(p->arrivals.halo);
}

void uw_repartition_vector(uw_repartition *plan, const double *before, double *after) {
  move(plan, plan->block, before, after);
}

void uw_repartition_vector_back(uw_repartition *plan, const double *after, double *before) {
  move_back(plan, plan->block, after, before);
}

int32_t uw_repartition_rows(const uw_repartition *plan) {
  return plan->rows_after;
}

static uw_status choose_parts(uw_repartition *p, const uw_rows *a, uw_error *error) {
  UW_SCRATCH(scratch);
  int ranks;
  MPI_Comm_size(p->comm, &ranks);
  if (ranks == 1) return UW_OK;
  uw_graph graph;
  UW_TRY(uw_coupling_graph(p->comm, a, &scratch, &graph, error));
  return uw_partition(p->comm, &graph, ranks, p->part, error);
}

static uw_status make_plan(uw_repartition *p, const uw_rows *a, uw_error *error) {
  UW_SCRATCH(scratch);
  p->part = UW_NEW(&p->pool, int, a->rows);
  p->number = UW_NEW(&p->pool, double, a->rows);
  int64_t *old = UW_NEW(&scratch, int64_t, a->rows);
  UW_TRY(uw_agree_allocated(p->comm, scratch.refused ? &scratch : &p->pool, error));
  UW_TRY(choose_parts(p, a, error));
  const int64_t first = uw_sum_before(p->comm, a->rows);
  for (int32_t i = 0; i < a->rows; i++) old[i] = first + i;
  uw_inbox inbox;
  UW_TRY(uw_exchange(p->comm, a->rows, p->part, old, sizeof *old, &scratch, &inbox, error));
  p->rows_after = (int32_t)inbox.count;
  p->first_after = uw_sum_before(p->comm, inbox.count);
  UW_TRY(uw_stencil_create(p->comm, a->rows, inbox.count, inbox.items, a->block, &p->pool,
                           &p->arrivals, error));
  p->ghost = UW_NEW(&p->pool, double, (int64_t)(p->arrivals.items - a->rows) * a->block);
  double *number = UW_NEW(&scratch, double, inbox.count);
  UW_TRY(uw_agree_allocated(p->comm, scratch.refused ? &scratch : &p->pool, error));
  for (int32_t i = 0; i < p->rows_after; i++) number[i] = (double)(p->first_after + i);
  move_back(p, 1, number, p->number);
  return UW_OK;
}

uw_status uw_repartition_create(MPI_Comm comm, const uw_rows *a, uw_repartition **plan,
                                uw_error *error) {
  *plan = NULL;
  UW_SCRATCH(pool);
  uw_repartition *p = UW_NEW(&pool, uw_repartition, 1);
  UW_TRY(uw_agree_allocated(comm, &pool, error));
  *p = (uw_repartition){.pool = pool, .comm = comm, .block = a->block, .rows_before = a->rows};
  pool = (uw_pool){0};
  const uw_status status = make_plan(p, a, error);
  if (status == UW_OK)
    *plan = p;
  else
    uw_repartition_destroy(p);
  return status;
}

void uw_repartition_destroy(uw_repartition *plan) {
  if (!plan) return;
  uw_halo_destroy(plan->arrivals.halo);
  uw_pool pool = plan->pool;
  uw_pool_free(&pool);
}

/* A matrix on its way. A block travels as doubles: its new row, its new column, its values. */
typedef struct {
  const uw_rows *before;
  uw_lookup renumbered; /* the old blocks' columns */
  int32_t row;          /* the old row and block that go next */
  int64_t entry;
  int64_t *next, *columns; /* per new row, its next free block; and the new arrays */
  double *values;
} transit;

static uw_status send_round(uw_repartition *p, transit *t, int64_t count, uw_error *error) {
  UW_SCRATCH(scratch);
  const int64_t area = p->block * p->block, width = area + 2;
  double *items = UW_NEW(&scratch, double, count *width);
  int *destination = UW_NEW(&scratch, int, count);
  UW_TRY(uw_agree_allocated(p->comm, &scratch, error));
  for (int64_t k = 0; k < count; k++, t->entry++) {
    while (t->entry == t->before->row_start[t->row + 1]) t->row++;
    destination[k] = p->part[t->row];
    items[k * width] = p->number[t->row];
    items[k * width + 1] = t->renumbered.values[t->renumbered.slot[t->entry]];
    memcpy(items + k * width + 2, t->before->values + t->entry * area, area * sizeof *items);
  }
  uw_inbox inbox;
  UW_TRY(uw_exchange(p->comm, count, destination, items, width * sizeof *items, &scratch, &inbox,
                     error));
  for (int64_t k = 0; k < inbox.count; k++) {
    const double *item = (double *)inbox.items + k * width;
    const int64_t entry = t->next[(int64_t)item[0] - p->first_after]++;
    t->columns[entry] = (int64_t)item[1];
    memcpy(t->values + entry * area, item + 2, area * sizeof *item);
  }
  return UW_OK;
}

uw_status uw_repartition_matrix(uw_repartition *plan, const uw_rows *before, uw_pool *pool,
                                uw_rows *after, uw_error *error) {
  UW_SCRATCH(scratch);
  const int32_t rows = plan->rows_after;
  const int64_t area = plan->block * plan->block,
                blocks = before->rows ? before->row_start[before->rows] : 0;
  transit t = {.before = before, .next = UW_NEW(&scratch, int64_t, rows)};
  double *old_length = UW_NEW(&scratch, double, before->rows),
         *length = UW_NEW(&scratch, double, rows);
  int64_t *row_start = UW_NEW(pool, int64_t, rows + 1);
  UW_TRY(uw_agree_allocated(plan->comm, scratch.refused ? &scratch : pool, error));
  UW_TRY(uw_look_up(plan->comm, before->rows, 1, plan->number, blocks, before->columns, &scratch,
                    &t.renumbered, error));
  for (int32_t i = 0; i < before->rows; i++)
    old_length[i] = (double)(before->row_start[i + 1] - before->row_start[i]);
  move(plan, 1, old_length, length);
  for (int32_t i = 0; i < rows; i++) {
    t.next[i] = row_start[i];
    row_start[i + 1] = row_start[i] + (int64_t)length[i];
  }
  t.columns = UW_NEW(pool, int64_t, row_start[rows]);
  t.values = UW_NEW(pool, double, row_start[rows] * area);
  UW_TRY(uw_agree_allocated(plan->comm, pool, error));

  const int64_t each = ROUND_BYTES / (area * (int64_t)sizeof(double) + 16) + 1;
  int64_t most;
  MPI_Allreduce(&blocks, &most, 1, MPI_INT64_T, MPI_MAX, plan->comm);
  for (int64_t sent = 0; sent < most; sent += each)
    UW_TRY(send_round(plan, &t, blocks - t.entry < each ? blocks - t.entry : each, error));
  *after = (uw_rows){plan->block, rows, row_start, t.columns, t.values};
  return UW_OK;
}
