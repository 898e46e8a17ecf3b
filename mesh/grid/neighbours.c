#include "mesh/grid/neighbours.h"

#include "mesh/grid/dual.h"

#include <string.h>

/* Lists the ordered pairs of positions in a cell that are within reach, and returns their count. */
static int pairs_in(const uw_shape_info *s, uw_reach reach, int (*pair)[2]) {
  bool near[UW_MAX_NODES][UW_MAX_NODES] = {0};
  for (int f = 0; f < s->faces; f++) {
    const int n = s->face_nodes[f], *side = s->face[f];
    for (int k = 0; k < n; k++) {
      near[side[k]][side[(k + 1) % n]] = true;
      if (reach == UW_ACROSS_CORNERS) near[side[k]][side[(k + 2) % n]] = true;
    }
  }
  int count = 0;
  for (int a = 0; a < s->nodes; a++)
    for (int b = 0; b < s->nodes; b++)
      if (a != b && (near[a][b] || (reach == UW_ACROSS_CORNERS && s->dim == 2)))
        pair[count][0] = a, pair[count++][1] = b;
  return count;
}

/* Counts the cells' pairs at each owned point into next[point + 1], or files them at next[point].
 */
static void file_arcs(const uw_domain *d, uw_reach reach, int64_t *next, int32_t *list) {
  UW_EACH_SHAPE(shape, d->dim) {
    int pair[UW_MAX_NODES * UW_MAX_NODES][2];
    const int pairs = pairs_in(&uw_shapes[shape], reach, pair);
    const int32_t *nodes = d->elements[shape].nodes;
    for (int32_t e = 0; e < d->elements[shape].count; e++, nodes += uw_shapes[shape].nodes)
      for (int k = 0; k < pairs; k++) {
        const int32_t from = nodes[pair[k][0]], to = nodes[pair[k][1]];
        if (from >= d->owned || from == to) continue;
        if (list)
          list[next[from]++] = to;
        else
          next[from + 1]++;
      }
  }
}

uw_status uw_domain_neighbours(const uw_domain *domain, uw_reach reach, uw_pool *pool,
                               uw_pattern *neighbours, uw_error *error) {
  UW_SCRATCH(scratch);
  const int32_t owned = domain->owned;
  int64_t *end = UW_NEW(&scratch, int64_t, owned + 1);
  UW_TRY(uw_pool_check(&scratch, error));
  file_arcs(domain, reach, end, NULL);
  for (int32_t p = 0; p < owned; p++) end[p + 1] += end[p];
  int32_t *list = UW_NEW(&scratch, int32_t, end[owned]);
  int32_t *seen_from = UW_NEW(&scratch, int32_t, domain->points);
  int64_t *start = UW_NEW(pool, int64_t, owned + 1), kept = 0;
  UW_TRY(uw_pool_check(scratch.refused ? &scratch : pool, error));
  file_arcs(domain, reach, end, list);
  for (int64_t p = 0, k = 0; p < owned; start[++p] = kept)
    for (; k < end[p]; k++) {
      const int32_t q = list[k];
      if (seen_from[q] == p + 1) continue;
      seen_from[q] = (int32_t)p + 1;
      int64_t at = kept++;
      for (; at > start[p] && list[at - 1] > q; at--) list[at] = list[at - 1];
      list[at] = q;
    }
  int32_t *column = UW_NEW(pool, int32_t, kept);
  UW_TRY(uw_pool_check(pool, error));
  memcpy(column, list, kept * sizeof *list);
  *neighbours = (uw_pattern){owned, domain->points, start, column};
  return UW_OK;
}
