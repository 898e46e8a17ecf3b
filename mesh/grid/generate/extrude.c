#include "mesh/grid/generate/extrude.h"

#include "mesh/grid/generate/march.h"
#include "mesh/grid/generate/orient.h"
#include "mesh/grid/generate/split.h"

#include <string.h>

enum { WALL, FARFIELD, SYMMETRY };

typedef struct {
  uw_surface *surface;
  uw_layering layering;
  uw_front front;
  uw_v3 centre; /* of the body and its image */
  uw_v3 *x;     /* front.points per layer */
  double *heights;
} extrusion;

typedef struct {
  uw_v3 low, high;
} bounds;

static bounds bounds_of(const uw_surface *surface) {
  bounds b = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int32_t p = 0; p < surface->points; p++)
    for (int d = 0; d < 3; d++) {
      *uw_v3_part(&b.low, d) = fmin(uw_v3_at(b.low, d), uw_v3_at(surface->x[p], d));
      *uw_v3_part(&b.high, d) = fmax(uw_v3_at(b.high, d), uw_v3_at(surface->x[p], d));
    }
  return b;
}

static double size_of(const uw_surface *surface) {
  const bounds b = bounds_of(surface);
  const uw_v3 extent = uw_v3_sub(b.high, b.low);
  return fmax(extent.x, fmax(extent.y, extent.z));
}

/* Finds the plane that holds the rim, and the centre. */
static uw_status find_plane(extrusion *e, uw_error *error) {
  uw_surface *s = e->surface;
  const bounds all = bounds_of(s);
  const double tolerance = 1e-6 * size_of(s);
  e->centre = uw_v3_blend(all.low, 0.5, all.high);
  if (!memchr(e->front.on_rim, true, s->points)) return UW_OK;
  /* The plane is the side of the bounding box that most rim points lie on. */
  int32_t count[6] = {0};
  int best = 0;
  for (int side = 0; side < 6; side++) {
    const double level = uw_v3_at(side % 2 ? all.high : all.low, side / 2);
    for (int32_t p = 0; p < s->points; p++)
      count[side] += e->front.on_rim[p] && fabs(uw_v3_at(s->x[p], side / 2) - level) <= tolerance;
    if (count[side] > count[best]) best = side;
  }
  const int axis = e->front.axis = best / 2;
  const double plane = uw_v3_at(best % 2 ? all.high : all.low, axis);
  *uw_v3_part(&e->centre, axis) = fabs(plane) <= tolerance ? 0 : plane;
  for (int32_t p = 0; p < s->points; p++) {
    uw_v3 *x = &s->x[p];
    if (!e->front.on_rim[p]) continue;
    if (fabs(uw_v3_at(*x, axis) - uw_v3_at(e->centre, axis)) > 2 * tolerance)
      return UW_FAIL(error, UW_ERROR_INPUT,
                     "the surface is open at (%g, %g, %g), off any symmetry plane; patches must "
                     "meet point to point",
                     x->x, x->y, x->z);
    *uw_v3_part(x, axis) = uw_v3_at(e->centre, axis);
  }
  if (uw_v3_at(all.high, axis) - uw_v3_at(all.low, axis) <= tolerance)
    return UW_FAIL(error, UW_ERROR_INPUT, "the surface is flat, and encloses no body");
  return UW_OK;
}

static uw_status make_front(extrusion *e, uw_pool *pool, uw_error *error) {
  uw_surface *s = e->surface;
  UW_TRY(uw_surface_align(s, error));
  UW_TRY(uw_front_of_facets(s->points, s->x, s->facet_count, s->facets, pool, &e->front, error));
  UW_TRY(find_plane(e, error));
  const int axis = e->front.axis;
  uw_surface_face_outward(s, e->centre);
  UW_TRY(uw_front_of_facets(s->points, s->x, s->facet_count, s->facets, pool, &e->front, error));
  e->front.axis = axis;
  return UW_OK;
}

static bool is_rim_edge(const uw_front *front, int32_t from, int32_t to) {
  return front->on_rim[from] && front->neighbour[front->start[from]] == to;
}

/* The cells over one facet, and the faces that bound them. */
static uw_status add_column(const extrusion *e, uw_facet facet, uw_grid *grid, uw_error *error) {
  const int n = uw_facet_nodes(&facet), layers = e->layering.layers;
  const int64_t step = e->front.points;
  int64_t nodes[8];
  for (int k = 0; k < n; k++) nodes[k] = facet.node[n - 1 - k];
  UW_TRY(uw_grid_add_element(grid, UW_TRIANGLE + n - 3, nodes, WALL, error));
  for (int k = 0; k < n; k++) nodes[k] = facet.node[k] + layers * step;
  UW_TRY(uw_grid_add_element(grid, UW_TRIANGLE + n - 3, nodes, FARFIELD, error));
  for (int64_t base = 0; base < layers * step; base += step) {
    for (int k = 0; k < n; k++) {
      nodes[k] = facet.node[n == 3 ? 2 - k : k] + base; /* a prism's base faces outward */
      nodes[k + n] = nodes[k] + step;
      if (!is_rim_edge(&e->front, facet.node[k], facet.node[(k + 1) % n])) continue;
      const int64_t from = facet.node[k] + base, to = facet.node[(k + 1) % n] + base;
      const int64_t side[] = {from, to, to + step, from + step};
      UW_TRY(uw_grid_add_element(grid, UW_QUADRILATERAL, side, SYMMETRY, error));
    }
    UW_TRY(uw_grid_add_element(grid, n == 3 ? UW_PRISM : UW_HEXAHEDRON, nodes, 0, error));
  }
  return UW_OK;
}

/* The two columns of prisms over a quadrilateral, cut through its larger pair of angles. */
static uw_status add_halves(const extrusion *e, uw_facet quad, uw_grid *grid, uw_error *error) {
  const int32_t *n = quad.node;
  double excess = 0;
  for (int k = 0; k < 4; k++)
    excess += (k % 2 ? 1 : -1) * uw_v3_angle(uw_v3_sub(e->x[n[(k + 1) % 4]], e->x[n[k]]),
                                             uw_v3_sub(e->x[n[(k + 3) % 4]], e->x[n[k]]));
  const int k = excess > 1e-9;
  UW_TRY(add_column(e, (uw_facet){{n[k], n[k + 1], n[k + 2], -1}}, grid, error));
  return add_column(e, (uw_facet){{n[k], n[k + 2], n[(k + 3) % 4], -1}}, grid, error);
}

static uw_status build(void *context, double smoothing, uw_grid *grid, uw_error *error) {
  const extrusion *e = context;
  const uw_layering *l = &e->layering;
  const uw_surface *s = e->surface;
  const uw_march_plan plan = {l->layers, e->heights, false, smoothing, size_of(s) / 2, e->centre};
  UW_TRY(uw_march(&e->front, &plan, e->x, error));
  *grid = (uw_grid){.dim = 3};
  int marker;
  UW_TRY(uw_grid_add_marker(grid, "wall", UW_BOUNDARY_WALL, &marker, error));
  UW_TRY(uw_grid_add_marker(grid, "farfield", UW_BOUNDARY_FARFIELD, &marker, error));
  if (memchr(e->front.on_rim, true, s->points))
    UW_TRY(uw_grid_add_marker(grid, "symmetry", UW_BOUNDARY_SYMMETRY, &marker, error));
  for (int64_t p = 0; p < s->points * (l->layers + 1L); p++)
    UW_TRY(uw_grid_add_point(grid, (double[]){e->x[p].x, e->x[p].y, e->x[p].z}, error));
  const bool halve = l->cells != UW_CELLS_WHOLE && l->cells != UW_CELLS_MIXED;
  for (const uw_facet *f = s->facets; f < s->facets + s->facet_count; f++)
    UW_TRY((halve && uw_facet_nodes(f) == 4 ? add_halves : add_column)(e, *f, grid, error));
  return uw_grid_split(grid, (int64_t)s->points * uw_layering_first_split(l, e->heights), error);
}

uw_status uw_extrude(uw_surface *surface, const uw_layering *layering, uw_grid *grid,
                     uw_error *error) {
  UW_SCRATCH(pool);
  *grid = (uw_grid){.dim = 3};
  if (surface->facet_count == 0) return UW_FAIL(error, UW_ERROR_INPUT, "the surface has no faces");
  extrusion e = {.surface = surface, .layering = *layering};
  uw_layering *l = &e.layering;
  UW_TRY(make_front(&e, &pool, error));
  const double size = size_of(surface);
  UW_TRY(uw_layering_complete(l, size, 0.1 * size / sqrt(surface->points), 25 * size, 0.6, error));
  if (l->layers == 0) l->layers = 2 + (int)(log(l->far_field / l->first_spacing) / log(1.35));
  e.x = UW_NEW(&pool, uw_v3, surface->points * (l->layers + 1L));
  e.heights = UW_NEW(&pool, double, l->layers + 1);
  UW_TRY(uw_pool_check(&pool, error));
  memcpy(e.x, surface->x, surface->points * sizeof *e.x);
  uw_layering_heights(l, size / 4, e.heights);
  return uw_layering_build(l, build, &e, grid, error);
}
