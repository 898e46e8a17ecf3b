/* Merging points, and the edges of no length that call for it. */
#include "mesh/grid/repair/steps.h"
#include "mesh/grid/vector3.h"
#include "mesh/parallel/exchange.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Replaces each global number by its point's value. */
static uw_status translate(MPI_Comm comm, int64_t owned, const double *values, int64_t count,
                           int64_t *numbers, uw_error *error) {
  UW_SCRATCH(scratch);
  uw_lookup found;
  if (uw_sum_all(comm, count) == 0) return UW_OK;
  UW_TRY(uw_look_up(comm, owned, 1, values, count, numbers, &scratch, &found, error));
  for (int64_t k = 0; k < count; k++) numbers[k] = (int64_t)found.values[found.slot[k]];
  return UW_OK;
}

uw_status uw_repair_renumber(MPI_Comm comm, uw_grid *slice, const int64_t *target,
                             uw_error *error) {
  UW_SCRATCH(scratch);
  const int64_t given = slice->points, first = slice->first_point;
  double *number = UW_NEW(&scratch, double, given);
  int64_t *stand_in = UW_NEW(&scratch, int64_t, given), kept = 0;
  UW_TRY(uw_agree_allocated(comm, &scratch, error));
  for (int64_t p = 0; p < given; p++) {
    stand_in[p] = target[p] < 0 ? first + p : target[p];
    if (target[p] != first + p) continue;
    memmove(slice->x + kept * slice->dim, slice->x + p * slice->dim, slice->dim * sizeof *slice->x);
    number[p] = (double)kept++;
  }
  slice->points = kept;
  slice->first_point = uw_sum_before(comm, kept);
  for (int64_t p = 0; p < given; p++) number[p] += (double)slice->first_point;
  UW_TRY(translate(comm, given, number, given, stand_in, error));
  for (int64_t p = 0; p < given; p++) number[p] = (double)stand_in[p];
  for (uw_shape shape = 0; shape < UW_SHAPE_COUNT; shape++)
    UW_TRY(translate(comm, given, number, slice->elements[shape].count * uw_shapes[shape].nodes,
                     slice->elements[shape].nodes, error));
  return UW_OK;
}

static int by_first(const void *p, const void *q) {
  const int64_t a = ((const uw_point_pair *)p)->a, b = ((const uw_point_pair *)q)->a;
  return (a > b) - (a < b);
}

/* `sets` is sorted by point, and each b is the position of its parent. */
static int64_t root_of(uw_point_pair *sets, int64_t count, int64_t point) {
  int64_t k =
      (uw_point_pair *)bsearch(&(uw_point_pair){point, 0}, sets, count, sizeof *sets, by_first) -
      sets;
  while (sets[k].b != k) k = sets[k].b = sets[sets[k].b].b;
  return k;
}

/* Fills `sets` with each paired point and the lowest of its group, and returns their number. */
static int64_t group(int64_t count, const uw_point_pair *pairs, uw_point_pair *sets) {
  int64_t points = 0;
  for (int64_t k = 0; k < count; k++) sets[2 * k].a = pairs[k].a, sets[2 * k + 1].a = pairs[k].b;
  qsort(sets, 2 * count, sizeof *sets, by_first);
  for (int64_t k = 0; k < 2 * count; k++)
    if (points == 0 || sets[k].a != sets[points - 1].a)
      sets[points] = (uw_point_pair){sets[k].a, points}, points++;
  for (int64_t k = 0; k < count; k++) {
    const int64_t a = root_of(sets, points, pairs[k].a), b = root_of(sets, points, pairs[k].b);
    sets[a > b ? a : b].b = a > b ? b : a;
  }
  /* A parent stands before its children, so it holds its group's lowest point by their turn. */
  for (int64_t k = 0; k < points; k++) sets[k].b = sets[k].b == k ? sets[k].a : sets[sets[k].b].b;
  return points;
}

uw_status uw_repair_merge(MPI_Comm comm, uw_grid *slice, int64_t count, const uw_point_pair *pairs,
                          int64_t *merged, uw_error *error) {
  UW_SCRATCH(scratch);
  *merged = 0;
  if (uw_sum_all(comm, count) == 0) return UW_OK;
  int ranks;
  MPI_Comm_size(comm, &ranks);
  const int *root = UW_NEW(&scratch, int, count);
  int64_t *target = UW_NEW(&scratch, int64_t, slice->points), *start;
  UW_TRY(uw_ranges(comm, slice->points, &scratch, &start, error));
  uw_inbox all, mine;
  UW_TRY(uw_exchange(comm, count, root, pairs, sizeof *pairs, &scratch, &all, error));
  uw_point_pair *sets = UW_NEW(&scratch, uw_point_pair, 2 * all.count);
  int *owner = UW_NEW(&scratch, int, 2 * all.count);
  UW_TRY(uw_agree_allocated(comm, &scratch, error));
  const int64_t points = group(all.count, all.items, sets);
  for (int64_t k = 0; k < points; k++) owner[k] = uw_owner(start, ranks, sets[k].a);
  UW_TRY(uw_exchange(comm, points, owner, sets, sizeof *sets, &scratch, &mine, error));
  for (int64_t p = 0; p < slice->points; p++) target[p] = slice->first_point + p;
  sets = mine.items;
  for (int64_t k = 0; k < mine.count; k++) target[sets[k].a - slice->first_point] = sets[k].b;
  UW_TRY(uw_repair_renumber(comm, slice, target, error));
  *merged = start[ranks] - uw_sum_all(comm, slice->points);
  return UW_OK;
}

/* Lists the edges whose length is round-off, if `pairs` is not NULL, and counts them. */
static int64_t find_null_edges(const uw_grid *slice, uw_shape shape, const uw_lookup *at,
                               uw_point_pair *pairs) {
  const uw_shape_info *info = &uw_shapes[shape];
  const int64_t *nodes = slice->elements[shape].nodes;
  int64_t count = 0;
  for (int64_t e = 0; e < slice->elements[shape].count * info->nodes; e += info->nodes) {
    uw_v3 x[8];
    double reach = 0;
    for (int k = 0; k < info->nodes; k++) {
      x[k] = uw_v3_load(slice->dim, at->values, at->slot[e + k]);
      if (uw_v3_dot(x[k], x[k]) > reach) reach = uw_v3_dot(x[k], x[k]);
    }
    for (int a = 1; a < info->nodes; a++)
      for (int b = 0; b < a; b++) {
        const uw_v3 edge = uw_v3_sub(x[a], x[b]);
        if (uw_v3_dot(edge, edge) > 256 * DBL_EPSILON * DBL_EPSILON * reach ||
            nodes[e + a] == nodes[e + b])
          continue;
        if (pairs) pairs[count] = (uw_point_pair){nodes[e + a], nodes[e + b]};
        count++;
      }
  }
  return count;
}

uw_status uw_repair_collapse(MPI_Comm comm, uw_grid *slice, int64_t *merged, uw_error *error) {
  UW_SCRATCH(pool);
  uw_point_pair *pairs = NULL;
  int64_t count = 0;
  UW_EACH_SHAPE(shape, slice->dim) {
    UW_SCRATCH(scratch);
    uw_lookup at;
    UW_TRY(uw_slice_corners(comm, slice, shape, &scratch, &at, error));
    const int64_t more = find_null_edges(slice, shape, &at, NULL);
    pairs = uw_pool_resize(&pool, pairs, count + more, sizeof *pairs);
    UW_TRY(uw_agree_allocated(comm, &pool, error));
    if (more > 0) count += find_null_edges(slice, shape, &at, pairs + count);
  }
  return uw_repair_merge(comm, slice, count, pairs, merged, error);
}
