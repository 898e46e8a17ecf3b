/* The front runs from the outflow along the top of the wake, round the section and back under the
 * wake. Between the wake's two sides lie `base` cells: none if the trailing edge is sharp. */
#include "mesh/grid/generate/airfoil.h"

#include "mesh/grid/generate/march.h"
#include "mesh/grid/generate/spacing.h"
#include "mesh/grid/generate/split.h"

/* Spacings at the section's ends, in mean spacings. */
static const double nose_spacing = 0.06, tail_spacing = 0.08;

enum { WALL, FARFIELD };

typedef struct {
  const uw_section *section;
  uw_airfoil options;
  int base;
  uw_front front;
  uw_v3 *x;        /* front.points per layer */
  double *heights; /* layers + 1 per point of the front */
  double *work;    /* for a distribution along or across the wake */
} c_grid;

static int count_or(int given, double fallback) {
  return given ? given : (int)lround(fallback);
}

static uw_status choose_sizes(c_grid *c, uw_error *error) {
  uw_airfoil *o = &c->options;
  const double chord = c->section->chord, points = o->points ? (double)o->points : 15000;
  if (points < 500 || points > 1e9)
    return UW_FAIL(error, UW_ERROR_INPUT, "%.0f points are outside 500 to a billion", points);
  /* Small grids give a larger share to the layers, lest these grow too fast. */
  const double layers = o->layering.inviscid ? 0.38 * sqrt(points) : 0.6 * sqrt(points + 400) - 1;
  const double along = points / (layers + 1);
  o->layering.layers = count_or(o->layering.layers, layers);
  o->around = count_or(o->around, 0.72 * along - 1);
  o->wake = count_or(o->wake, 0.14 * along);
  if (o->around < 8 || o->wake < 2 || o->around > 1000000 || o->wake > 1000000)
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "%d cells round the section and %d along the wake: each needs from 8 and 2 to a "
                   "million",
                   o->around, o->wake);
  o->around += o->around % 2;
  if (!(fabs(o->wake_angle) <= 30))
    return UW_FAIL(error, UW_ERROR_INPUT, "a wake angle of %g degrees is beyond 30", o->wake_angle);
  return uw_layering_complete(&o->layering, chord, 0.4 * chord / o->around, 100 * chord, 0.15,
                              error);
}

static double *heights_at(const c_grid *c, int i) {
  return c->heights + (size_t)i * (c->options.layering.layers + 1);
}

/* Enough cells for the base to grow towards its middle as the layers grow, or a little faster. */
static int base_cells(const c_grid *c) {
  if (c->section->base == 0) return 0;
  const double *height = heights_at(c, c->options.wake);
  int below = 1;
  while (below < c->options.layering.layers && 2 * height[below] < c->section->base) below++;
  return below == 1 ? 2 : 2 * (int)ceil(0.8 * below);
}

/* The spacing across the wake, at a distance behind the trailing edge. The wake thickens, and cells
 * as thin as the wall's would only make the equations stiff. */
static double wake_spacing(const c_grid *c, double distance) {
  const uw_layering *l = &c->options.layering;
  const double slope = 0.06 / l->layers, onset = 0.05 * c->section->chord;
  return l->first_spacing + slope * distance * distance / (distance + onset);
}

/* Gives point i the trailing edge's layers, all widened alike until the first is `first`. */
static void set_heights(const c_grid *c, int i, double first) {
  const uw_layering *l = &c->options.layering;
  const double *wall = heights_at(c, c->options.wake);
  for (int k = 0; k <= l->layers; k++)
    heights_at(c, i)[k] = wall[k] + k * (first - l->first_spacing) * (1 - wall[k] / l->far_field);
}

/* Lays the wake's two sides, leaving along the trailing edge's bisector. */
static void lay_wake(c_grid *c) {
  const uw_airfoil *o = &c->options;
  const uw_layering *l = &o->layering;
  uw_v3 *top = c->x + o->wake, *bottom = top + o->around;
  const uw_v3 upper = uw_v3_sub(top[0], top[1]), lower = uw_v3_sub(bottom[0], bottom[-1]);
  const uw_v3 bisector = uw_v3_add(uw_v3_unit(upper), uw_v3_unit(lower));
  const double leaving = atan2(bisector.y, bisector.x), final = o->wake_angle * M_PI / 180;
  const double chord = c->section->chord;
  double *distance = c->work;
  uw_space_outward(o->wake, uw_v3_norm(upper), chord, l->far_field, distance);
  for (int i = 1; i <= o->wake; i++) {
    const double angle =
        final + (leaving - final) / (1 + (distance[i - 1] + distance[i]) / (0.4 * chord));
    const uw_v3 along = {cos(angle), sin(angle), 0}, across = {0, 1, 0};
    const uw_v3 step = uw_v3_scale(distance[i] - distance[i - 1], along);
    const double first = wake_spacing(c, distance[i]);
    const double widening = c->base / 2.0 * (first - wake_spacing(c, distance[i - 1]));
    top[-i] = uw_v3_step(uw_v3_add(top[1 - i], step), widening, across);
    bottom[i] = uw_v3_step(uw_v3_add(bottom[i - 1], step), -widening, across);
    set_heights(c, o->wake - i, first);
    set_heights(c, o->wake + o->around + i, first);
  }
}

/* Points are numbered: those inside the wake block, then layer by layer along the front. */
static int64_t point_number(const c_grid *c, int i, int k) {
  const int n = c->front.points, column = c->options.wake + 1;
  if (c->base == 0 && k == 0) return i < n - column ? i : n - 1 - i;
  return (int64_t)(c->base - 1) * column + i + (int64_t)k * n;
}

/* Across the wake block, from its top at j = 0. */
static int64_t wake_number(const c_grid *c, int i, int j) {
  if (j == 0 || j == c->base) return point_number(c, j == 0 ? i : c->front.points - 1 - i, 0);
  return (int64_t)i * (c->base - 1) + j - 1;
}

static uw_status add_points(const c_grid *c, uw_grid *grid, uw_error *error) {
  const int n = c->front.points;
  for (int i = 0; c->base > 0 && i <= c->options.wake; i++) {
    const uw_v3 top = c->x[i], bottom = c->x[n - 1 - i];
    const double first = heights_at(c, i)[1] / uw_v3_distance(top, bottom);
    uw_space_between(c->base, first, first, c->work);
    for (int j = 1; j < c->base; j++) {
      const uw_v3 x = uw_v3_blend(top, c->work[j], bottom);
      UW_TRY(uw_grid_add_point(grid, (double[]){x.x, x.y}, error));
    }
  }
  for (int k = 0; k <= c->options.layering.layers; k++)
    for (int i = 0; i < n; i++) {
      const uw_v3 x = c->x[i + (size_t)k * n];
      if (point_number(c, i, k) == grid->points)
        UW_TRY(uw_grid_add_point(grid, (double[]){x.x, x.y}, error));
    }
  return UW_OK;
}

/* Adds a counter-clockwise quadrilateral, and each of its sides whose marker is not negative. */
static uw_status add_cell(uw_grid *grid, const int64_t nodes[4], const int markers[4],
                          uw_error *error) {
  for (int k = 0; k < 4; k++) {
    const int64_t side[] = {nodes[k], nodes[(k + 1) % 4]};
    if (markers[k] >= 0) UW_TRY(uw_grid_add_element(grid, UW_LINE, side, markers[k], error));
  }
  return uw_grid_add_element(grid, UW_QUADRILATERAL, nodes, 0, error);
}

static uw_status add_cells(const c_grid *c, uw_grid *grid, uw_error *error) {
  const int n = c->front.points, wake = c->options.wake, layers = c->options.layering.layers;
  for (int k = 0; k < layers; k++)
    for (int i = 0; i < n - 1; i++) {
      const int64_t nodes[] = {point_number(c, i + 1, k), point_number(c, i, k),
                               point_number(c, i, k + 1), point_number(c, i + 1, k + 1)};
      const int markers[] = {k == 0 && i >= wake && i < n - 1 - wake ? WALL : -1,
                             i == 0 ? FARFIELD : -1, k == layers - 1 ? FARFIELD : -1,
                             i == n - 2 ? FARFIELD : -1};
      UW_TRY(add_cell(grid, nodes, markers, error));
    }
  for (int i = 0; i < wake; i++)
    for (int j = 0; j < c->base; j++) {
      const int64_t nodes[] = {wake_number(c, i, j), wake_number(c, i + 1, j),
                               wake_number(c, i + 1, j + 1), wake_number(c, i, j + 1)};
      const int markers[] = {-1, i == wake - 1 ? WALL : -1, -1, i == 0 ? FARFIELD : -1};
      UW_TRY(add_cell(grid, nodes, markers, error));
    }
  return UW_OK;
}

static uw_status build(void *context, double smoothing, uw_grid *grid, uw_error *error) {
  const c_grid *c = context;
  const uw_layering *l = &c->options.layering;
  const uw_march_plan plan = {l->layers, c->heights, true, smoothing, INFINITY, {0, 0, 0}};
  UW_TRY(uw_march(&c->front, &plan, c->x, error));
  *grid = (uw_grid){.dim = 2};
  int marker;
  UW_TRY(uw_grid_add_marker(grid, "airfoil", UW_BOUNDARY_WALL, &marker, error));
  UW_TRY(uw_grid_add_marker(grid, "farfield", UW_BOUNDARY_FARFIELD, &marker, error));
  UW_TRY(add_points(c, grid, error));
  UW_TRY(add_cells(c, grid, error));
  const int split = uw_layering_first_split(l, heights_at(c, c->options.wake));
  return uw_grid_split(grid, split ? point_number(c, 0, split) : 0, error);
}

uw_status uw_generate_airfoil(const uw_section *section, const uw_airfoil *airfoil, uw_grid *grid,
                              uw_error *error) {
  UW_SCRATCH(pool);
  *grid = (uw_grid){.dim = 2};
  c_grid c = {.section = section, .options = *airfoil};
  const uw_airfoil *o = &c.options;
  const uw_layering *l = &o->layering;
  UW_TRY(choose_sizes(&c, error));
  if (l->cells == UW_CELLS_PRISMS)
    return UW_FAIL(error, UW_ERROR_INPUT, "prisms need 3 dimensions");
  UW_TRY(uw_front_of_chain(o->around + 2 * o->wake + 1, &pool, &c.front, error));
  c.x = UW_NEW(&pool, uw_v3, c.front.points * (l->layers + 1L));
  c.heights = UW_NEW(&pool, double, c.front.points *(l->layers + 1L));
  c.work = UW_NEW(&pool, double, o->wake + 2 * l->layers + 3);
  UW_TRY(uw_pool_check(&pool, error));
  UW_TRY(
      uw_section_sample(section, o->around / 2, nose_spacing, tail_spacing, c.x + o->wake, error));
  uw_layering_heights(l, section->chord, heights_at(&c, o->wake));
  for (int i = 1; i <= o->around; i++) set_heights(&c, o->wake + i, l->first_spacing);
  c.base = base_cells(&c);
  lay_wake(&c);
  return uw_layering_build(l, build, &c, grid, error);
}

uw_status uw_generate_naca(const char *digits, const uw_airfoil *airfoil, uw_grid *grid,
                           uw_error *error) {
  UW_SCRATCH(pool);
  uw_section section;
  *grid = (uw_grid){.dim = 2};
  UW_TRY(uw_section_naca(digits, false, &pool, &section, error));
  return uw_generate_airfoil(&section, airfoil, grid, error);
}
