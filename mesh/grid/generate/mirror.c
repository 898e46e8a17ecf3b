#include "mesh/grid/generate/mirror.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct {
  int axis;
  double level;
} plane;

static void flag_points(const uw_grid *grid, int marker, bool *on_plane) {
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    const uw_elements *list = &grid->elements[shape];
    const int n = uw_shapes[shape].nodes;
    for (int64_t k = 0; list->marker && k < n * list->count; k++)
      if (list->marker[k / n] == marker) on_plane[list->nodes[k]] = true;
  }
}

/* The side of the grid's bounding box that holds all flagged points. */
static bool find_plane(const uw_grid *grid, const bool *on_plane, plane *found) {
  if (!memchr(on_plane, true, grid->points)) return false;
  for (int axis = 0; axis < grid->dim; axis++) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (int64_t p = 0; p < grid->points; p++)
      for (int flagged = 0; flagged <= on_plane[p]; flagged++) {
        low[flagged] = fmin(low[flagged], grid->x[grid->dim * p + axis]);
        high[flagged] = fmax(high[flagged], grid->x[grid->dim * p + axis]);
      }
    *found = (plane){axis, (low[1] + high[1]) / 2};
    if (fmin(high[1] - low[0], high[0] - low[1]) <= 1e-10 * (high[0] - low[0])) return true;
  }
  return false;
}

static uw_status add_elements(const uw_grid *half, uw_shape shape, int marker, const int64_t *image,
                              uw_grid *whole, uw_error *error) {
  const uw_elements *list = &half->elements[shape];
  const int n = uw_shapes[shape].nodes;
  for (int64_t e = 0; e < list->count; e++) {
    if (list->marker && list->marker[e] == marker) continue;
    const int own = list->marker ? list->marker[e] - (list->marker[e] > marker) : 0;
    const int64_t *nodes = list->nodes + n * e;
    int64_t reflected[8];
    for (int k = 0; k < n; k++) reflected[k] = image[nodes[uw_mirror_order[shape][k]]];
    UW_TRY(uw_grid_add_element(whole, shape, nodes, own, error));
    UW_TRY(uw_grid_add_element(whole, shape, reflected, own, error));
  }
  return UW_OK;
}

uw_status uw_grid_mirror(const uw_grid *half, int marker, uw_grid *whole, uw_error *error) {
  UW_SCRATCH(pool);
  const int dim = half->dim;
  *whole = (uw_grid){.dim = dim};
  bool *on_plane = UW_NEW(&pool, bool, half->points);
  int64_t *image = UW_NEW(&pool, int64_t, half->points);
  UW_TRY(uw_pool_check(&pool, error));
  flag_points(half, marker, on_plane);
  plane mirror;
  if (!find_plane(half, on_plane, &mirror))
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "marker '%s' is not a plane across a coordinate axis with the grid on one side",
                   half->markers[marker].name);
  for (int m = 0, added; m < half->marker_count; m++)
    if (m != marker)
      UW_TRY(
          uw_grid_add_marker(whole, half->markers[m].name, half->markers[m].kind, &added, error));
  for (int64_t p = 0; p < half->points; p++)
    UW_TRY(uw_grid_add_point(whole, half->x + dim * p, error));
  for (int64_t p = 0; p < half->points; p++) {
    double x[3];
    memcpy(x, half->x + dim * p, dim * sizeof *x);
    x[mirror.axis] = 2 * mirror.level - x[mirror.axis];
    image[p] = on_plane[p] ? p : whole->points;
    if (!on_plane[p]) UW_TRY(uw_grid_add_point(whole, x, error));
  }
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++)
    UW_TRY(add_elements(half, shape, marker, image, whole, error));
  return UW_OK;
}
