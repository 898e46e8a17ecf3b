#include "mesh/grid/generate/patches.h"

#include <stdlib.h>

typedef struct {
  double key; /* position along a direction that no grid is likely to be flat in */
  double reach;
  int32_t point;
} border_point;

static int compare_keys(const void *a, const void *b) {
  const border_point *p = a, *q = b;
  return p->key != q->key ? (p->key > q->key) - (p->key < q->key) : p->point - q->point;
}

static uw_v3 point_of(const uw_surface_patch *patch, int i, int j) {
  return uw_v3_load(3, patch->x, i + (int64_t)patch->ni * j);
}

/* The shortest edge at a point, not counting those that have collapsed. */
static double local_spacing(const uw_surface_patch *patch, int i, int j) {
  const int near[4][2] = {{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}};
  double length[4] = {0}, longest = 0;
  for (int k = 0; k < 4; k++) {
    if (near[k][0] < 0 || near[k][0] >= patch->ni || near[k][1] < 0 || near[k][1] >= patch->nj)
      continue;
    length[k] = uw_v3_distance(point_of(patch, i, j), point_of(patch, near[k][0], near[k][1]));
    longest = fmax(longest, length[k]);
  }
  double shortest = longest;
  for (int k = 0; k < 4; k++)
    if (length[k] > 1e-7 * longest) shortest = fmin(shortest, length[k]);
  return shortest;
}

/* Appends the patch's points and facets, and lists those points that lie on its border. */
static uw_status add_patch(const uw_surface_patch *patch, int stride, uw_surface *s,
                           border_point **border, uw_error *error) {
  const int32_t row = (patch->ni - 1) / stride + 1;
  for (int j = 0; j < patch->nj; j += stride)
    for (int i = 0; i < patch->ni; i += stride) {
      const int32_t p = s->points++;
      s->x[p] = point_of(patch, i, j);
      const double key = uw_v3_dot(s->x[p], (uw_v3){0.48, 0.6, 0.64});
      if (!isfinite(key))
        return UW_FAIL(error, UW_ERROR_INPUT, "point (%d, %d) is not finite", i + 1, j + 1);
      if (i == 0 || j == 0 || i == patch->ni - 1 || j == patch->nj - 1)
        *(*border)++ = (border_point){key, 0.01 * local_spacing(patch, i, j), p};
      if (i > 0 && j > 0)
        s->facets[s->facet_count++] = (uw_facet){{p - row - 1, p - row, p, p - 1}};
    }
  return UW_OK;
}

/* Sets same[p] to the first point, in the order of the keys, that coincides with p. */
static void match_borders(const uw_surface *s, border_point *border, size_t count, int32_t *same) {
  for (int32_t p = 0; p < s->points; p++) same[p] = p;
  qsort(border, count, sizeof *border, compare_keys);
  for (const border_point *a = border; a < border + count; a++)
    for (const border_point *b = a + 1; b < border + count && b->key - a->key <= a->reach; b++)
      if (uw_v3_distance(s->x[a->point], s->x[b->point]) <= fmin(a->reach, b->reach))
        same[b->point] = same[a->point];
}

static void merge_points(uw_surface *s, const int32_t *same, int32_t *number) {
  int32_t points = 0, facets = 0;
  for (int32_t p = 0; p < s->points; p++) {
    if (same[p] != p) continue;
    s->x[points] = s->x[p];
    number[p] = points++;
  }
  for (int32_t f = 0; f < s->facet_count; f++) {
    const int32_t *old = s->facets[f].node;
    uw_facet facet = {{-1, -1, -1, -1}};
    int n = 0;
    for (int k = 0; k < 4; k++)
      if (same[old[k]] != same[old[(k + 1) % 4]]) facet.node[n++] = number[same[old[k]]];
    if (n >= 3) s->facets[facets++] = facet;
  }
  s->points = points;
  s->facet_count = facets;
}

uw_status uw_join_patches(int count, const uw_surface_patch *patches, int stride, uw_pool *pool,
                          uw_surface *surface, uw_error *error) {
  UW_SCRATCH(scratch);
  if (stride < 1) return UW_FAIL(error, UW_ERROR_INPUT, "a stride of %d is not positive", stride);
  int64_t points = 0;
  for (int k = 0; k < count; k++) {
    const int ni = patches[k].ni, nj = patches[k].nj;
    if (ni < 2 || nj < 2 || (ni - 1) % stride || (nj - 1) % stride)
      return UW_FAIL(error, UW_ERROR_INPUT,
                     "patch %d has %d x %d intervals, which are not positive multiples of %d",
                     k + 1, ni - 1, nj - 1, stride);
    points += (int64_t)((ni - 1) / stride + 1) * ((nj - 1) / stride + 1);
  }
  if (points > INT32_MAX / 8)
    return UW_FAIL(error, UW_ERROR_INPUT, "%lld surface points are too many", (long long)points);
  *surface =
      (uw_surface){.x = UW_NEW(pool, uw_v3, points), .facets = UW_NEW(pool, uw_facet, points)};
  border_point *border = UW_NEW(&scratch, border_point, points), *end = border;
  int32_t *same = UW_NEW(&scratch, int32_t, points), *number = UW_NEW(&scratch, int32_t, points);
  UW_TRY(uw_pool_check(pool, error));
  UW_TRY(uw_pool_check(&scratch, error));
  for (int k = 0; k < count; k++) {
    const uw_status status = add_patch(&patches[k], stride, surface, &end, error);
    if (status == UW_OK) continue;
    uw_error_prefix(error, "patch %d", k + 1);
    return status;
  }
  match_borders(surface, border, end - border, same);
  merge_points(surface, same, number);
  return UW_OK;
}
