#include "mesh/grid/generate/orient.h"

static void flip(uw_facet *facet) {
  const int32_t kept = facet->node[0];
  facet->node[0] = facet->node[2];
  facet->node[2] = kept;
}

static bool has_edge(const uw_facet *facet, int32_t from, int32_t to) {
  for (int k = 0, n = uw_facet_nodes(facet); k < n; k++)
    if (facet->node[k] == from) return facet->node[(k + 1) % n] == to;
  return false;
}

uw_status uw_surface_align(uw_surface *surface, uw_error *error) {
  UW_SCRATCH(pool);
  uw_facet *facets = surface->facets;
  const int32_t count = surface->facet_count;
  /* The corners at each point, as linked lists. Corner 4 f + k + 1 is node k of facet f. */
  int32_t *head = UW_NEW(&pool, int32_t, surface->points), *queue = UW_NEW(&pool, int32_t, count);
  int32_t *next = UW_NEW(&pool, int32_t, 4 * (size_t)count + 1);
  bool *reached = UW_NEW(&pool, bool, count);
  UW_TRY(uw_pool_check(&pool, error));
  for (int32_t f = 0; f < count; f++)
    for (int k = 0; k < uw_facet_nodes(&facets[f]); k++) {
      next[4 * f + k + 1] = head[facets[f].node[k]];
      head[facets[f].node[k]] = 4 * f + k + 1;
    }
  reached[0] = true;
  for (int32_t done = 0, queued = 1; done < queued; done++) {
    const uw_facet *facet = &facets[queue[done]];
    for (int k = 0, n = uw_facet_nodes(facet); k < n; k++) {
      const int32_t from = facet->node[k], to = facet->node[(k + 1) % n];
      for (int32_t corner = head[from]; corner; corner = next[corner]) {
        const int32_t other = (corner - 1) / 4;
        if (reached[other]) continue;
        if (has_edge(&facets[other], from, to)) flip(&facets[other]);
        reached[other] = has_edge(&facets[other], to, from);
        if (reached[other]) queue[queued++] = other;
      }
    }
  }
  for (int32_t f = 0; f < count; f++) {
    const uw_v3 x = surface->x[facets[f].node[0]];
    if (!reached[f])
      return UW_FAIL(
          error, UW_ERROR_INPUT,
          "the surface is in several pieces: that at (%g, %g, %g) shares no edge with the "
          "first",
          x.x, x.y, x.z);
  }
  return UW_OK;
}

void uw_surface_face_outward(uw_surface *surface, uw_v3 origin) {
  double volume = 0;
  for (const uw_facet *f = surface->facets; f < surface->facets + surface->facet_count; f++) {
    const uw_v3 *x = surface->x;
    const uw_v3 area = uw_v3_cross(uw_v3_sub(x[f->node[2]], x[f->node[0]]),
                                   uw_v3_sub(x[f->node[uw_facet_nodes(f) - 1]], x[f->node[1]]));
    volume += uw_v3_dot(area, uw_v3_sub(x[f->node[0]], origin));
  }
  for (int32_t f = 0; volume < 0 && f < surface->facet_count; f++) flip(&surface->facets[f]);
}
