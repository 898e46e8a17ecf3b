#include "mesh/grid/generate/front.h"

uw_status uw_front_of_chain(int32_t points, uw_pool *pool, uw_front *front, uw_error *error) {
  *front = (uw_front){.dim = 2,
                      .points = points,
                      .start = UW_NEW(pool, int32_t, points + 1),
                      .neighbour = UW_NEW(pool, int32_t, 2 * points),
                      .on_rim = UW_NEW(pool, bool, points)};
  UW_TRY(uw_pool_check(pool, error));
  for (int32_t p = 0, count = 0; p < points; p++) {
    if (p > 0) front->neighbour[count++] = p - 1;
    if (p < points - 1) front->neighbour[count++] = p + 1;
    front->start[p + 1] = count;
  }
  front->on_rim[0] = front->on_rim[points - 1] = true;
  return UW_OK;
}

/* A facet's corner at some point: the neighbours at which it begins and ends. */
typedef struct {
  int32_t from, to;
} corner;

/* Sorts a point's corners so that each begins where the last ended. False if they form no fan. */
static bool chain_corners(corner *corners, int count) {
  for (int k = 0; k < count; k++) {
    int follows = -1, matches = 0;
    for (int a = k; a < count; a++) {
      bool fits = k == 0 || corners[a].from == corners[k - 1].to;
      for (int b = 0; b < count && k == 0; b++) fits &= corners[b].to != corners[a].from;
      if (fits) follows = a;
      matches += fits;
    }
    if (matches > 1 || (k > 0 && matches == 0)) return false;
    if (matches == 0) continue;
    const corner kept = corners[k];
    corners[k] = corners[follows];
    corners[follows] = kept;
  }
  return count > 0;
}

uw_status uw_front_of_facets(int32_t points, const uw_v3 *x, int32_t count, const uw_facet *facets,
                             uw_pool *pool, uw_front *front, uw_error *error) {
  UW_SCRATCH(scratch);
  int32_t *first = UW_NEW(&scratch, int32_t, points + 2);
  corner *corners = UW_NEW(&scratch, corner, 4 * (size_t)count);
  *front = (uw_front){.dim = 3,
                      .points = points,
                      .start = UW_NEW(pool, int32_t, points + 1),
                      .neighbour = UW_NEW(pool, int32_t, 4 * (size_t)count + points),
                      .on_rim = UW_NEW(pool, bool, points)};
  UW_TRY(uw_pool_check(&scratch, error));
  UW_TRY(uw_pool_check(pool, error));
  for (const uw_facet *f = facets; f < facets + count; f++)
    for (int k = 0; k < uw_facet_nodes(f); k++) first[f->node[k] + 2]++;
  for (int32_t p = 0; p < points; p++) first[p + 2] += first[p + 1];
  for (const uw_facet *f = facets; f < facets + count; f++)
    for (int k = 0, n = uw_facet_nodes(f); k < n; k++)
      corners[first[f->node[k] + 1]++] = (corner){f->node[(k + 1) % n], f->node[(k + n - 1) % n]};
  for (int32_t p = 0, next = 0; p < points; p++) {
    corner *own = corners + first[p];
    const int n = first[p + 1] - first[p];
    if (n >= UW_MOST_NEIGHBOURS)
      return UW_FAIL(error, UW_ERROR_INPUT, "%d faces meet at (%g, %g, %g); the limit is %d", n,
                     x[p].x, x[p].y, x[p].z, UW_MOST_NEIGHBOURS - 1);
    if (!chain_corners(own, n))
      return UW_FAIL(error, UW_ERROR_INPUT,
                     "the surface branches or touches itself at (%g, %g, %g)", x[p].x, x[p].y,
                     x[p].z);
    for (int k = 0; k < n; k++) front->neighbour[next++] = own[k].from;
    front->on_rim[p] = own[n - 1].to != own[0].from;
    if (front->on_rim[p]) front->neighbour[next++] = own[n - 1].to;
    front->start[p + 1] = next;
  }
  return UW_OK;
}
