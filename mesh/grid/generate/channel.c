#include "mesh/grid/generate/channel.h"

#include "mesh/grid/generate/box.h"
#include "mesh/grid/generate/spacing.h"

#include <math.h>
#include <stdbool.h>

enum { FINEST = 10 };
enum { WALL, SYMMETRY, INLET, OUTLET, FARFIELD };

/* Counts and spacings are those of level 1. */
typedef struct {
  int ahead, along, behind, layers;
  double inlet, length, outlet, height;
  double nose_spacing, tail_spacing, wall_spacing;
} layout;

static const layout plate = {6, 28, 0, 24, -1.0 / 3, 2, 2, 1, 0.016, 0.17, 6.4e-6};
static const layout bump = {12, 20, 12, 20, -25, 1.5, 26.5, 5, 0.03, 0.03, 1.4e-5};

typedef struct {
  const layout *layout;
  int scale;            /* intervals per interval of level 1 */
  double *x, *y, *work; /* distributions at the finest level, which all levels take points from */
} channel_grid;

enum { FINE = 1 << (FINEST - 1) };

static void distribute(const channel_grid *c) {
  const layout *l = c->layout;
  double *nose = c->x + l->ahead * FINE, *tail = nose + l->along * FINE;
  uw_space_between(l->along * FINE, l->nose_spacing / FINE / l->length,
                   l->tail_spacing / FINE / l->length, nose);
  for (int i = 0; i <= l->along * FINE; i++) nose[i] *= l->length;
  uw_space_outward(l->ahead * FINE, l->nose_spacing / FINE, INFINITY, -l->inlet, c->work);
  for (int i = 1; i <= l->ahead * FINE; i++) nose[-i] = -c->work[i];
  for (int i = 1; i <= l->behind * FINE; i++) tail[i] = l->length + c->work[i];
  uw_space_outward(l->layers * FINE, l->wall_spacing / FINE / l->height, INFINITY, 1, c->y);
}

static double bump_height(double x) {
  return x > 0.3 && x < 1.2 ? 0.05 * pow(sin(M_PI * (x - 0.3) / 0.9), 4) : 0;
}

/* Moves a point of the unit box into the channel. */
static void map_point(const channel_grid *c, int dim, double *x) {
  const layout *l = c->layout;
  const int intervals = l->ahead + l->along + l->behind;
  const double t = c->y[lround(x[dim - 1] * l->layers * FINE)];
  const bool at_end = x[0] == 0 || x[0] == 1;
  x[0] = c->x[lround(x[0] * intervals * FINE)];
  const double floor = l == &bump ? bump_height(x[0]) : 0;
  x[dim - 1] = floor + t * (l->height - floor);
  if (dim == 2) return;
  x[1] -= 1;
  if (!at_end) x[0] += 0.3 * pow(sin(M_PI * x[1]), 4);
}

static int marker_of(const channel_grid *c, int dim, uw_box_side side, const int64_t *nodes) {
  const layout *l = c->layout;
  if (side <= UW_XMAX) return side == UW_XMIN ? INLET : OUTLET;
  if ((int)side != 2 * (dim - 1)) return l == &plate ? FARFIELD : SYMMETRY;
  const int64_t row = (l->ahead + l->along + l->behind) * c->scale + 1;
  for (int k = 0; k < 2 * (dim - 1); k++)
    if (nodes[k] % row < l->ahead * c->scale || nodes[k] % row > (l->ahead + l->along) * c->scale)
      return SYMMETRY;
  return WALL;
}

static uw_status mark_faces(const channel_grid *c, uw_grid *grid, uw_error *error) {
  static const uw_marker markers[] = {{"wall", UW_BOUNDARY_WALL},
                                      {"symmetry", UW_BOUNDARY_SYMMETRY},
                                      {"inlet", UW_BOUNDARY_INLET},
                                      {"outlet", UW_BOUNDARY_OUTLET},
                                      {"farfield", UW_BOUNDARY_FARFIELD}};
  grid->marker_count = 0;
  for (int m = 0, marker; m <= (c->layout == &plate ? FARFIELD : OUTLET); m++)
    UW_TRY(uw_grid_add_marker(grid, markers[m].name, markers[m].kind, &marker, error));
  const uw_shape shape = grid->dim == 2 ? UW_LINE : UW_QUADRILATERAL;
  uw_elements *faces = &grid->elements[shape];
  for (int64_t f = 0; f < faces->count; f++)
    faces->marker[f] =
        marker_of(c, grid->dim, faces->marker[f], faces->nodes + f * uw_shapes[shape].nodes);
  return UW_OK;
}

uw_status uw_generate_channel(uw_channel channel, int level, uw_grid *grid, uw_error *error) {
  UW_SCRATCH(pool);
  const int dim = channel == UW_BUMP_3D ? 3 : 2;
  *grid = (uw_grid){.dim = dim};
  if (level < 1 || level > FINEST)
    return UW_FAIL(error, UW_ERROR_INPUT, "level %d is outside 1 to %d", level, FINEST);
  const layout *l = channel == UW_FLAT_PLATE ? &plate : &bump;
  const int intervals = l->ahead + l->along + l->behind;
  const channel_grid c = {l, 1 << (level - 1), UW_NEW(&pool, double, intervals *FINE + 1),
                          UW_NEW(&pool, double, l->layers *FINE + 1),
                          UW_NEW(&pool, double, l->ahead *FINE + 1)};
  UW_TRY(uw_pool_check(&pool, error));
  distribute(&c);
  uw_box box = {.dim = dim, .intervals = {intervals * c.scale, 4 * c.scale}};
  box.intervals[dim - 1] = l->layers * c.scale;
  UW_TRY(uw_generate_box(&box, grid, error));
  for (int64_t p = 0; p < grid->points; p++) map_point(&c, dim, grid->x + dim * p);
  return mark_faces(&c, grid, error);
}
