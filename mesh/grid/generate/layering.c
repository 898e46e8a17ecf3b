#include "mesh/grid/generate/layering.h"

#include "mesh/grid/generate/spacing.h"
#include "mesh/grid/vector3.h"

enum { ATTEMPTS = 4, MOST_LAYERS = 100000 };

uw_status uw_layering_complete(uw_layering *layering, double length, double inviscid_spacing,
                               double far_field, double smoothing, uw_error *error) {
  uw_layering *l = layering;
  const struct {
    const char *name;
    double *value, fallback;
  } numbers[] = {{"first spacing", &l->first_spacing, l->inviscid ? inviscid_spacing : 0},
                 {"Reynolds number", &l->reynolds, 6e6},
                 {"y+", &l->yplus, 1},
                 {"length", &l->length, length},
                 {"far-field distance", &l->far_field, far_field},
                 {"smoothing", &l->smoothing, smoothing},
                 {"split height", &l->split_height, 0}};
  for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
    double *value = numbers[k].value;
    if (!isfinite(*value) || *value < 0)
      return UW_FAIL(error, UW_ERROR_INPUT, "the %s must be positive, not %g", numbers[k].name,
                     *value);
    if (*value == 0) *value = numbers[k].fallback;
  }
  if (l->first_spacing == 0) l->first_spacing = l->length * uw_wall_spacing(l->reynolds, l->yplus);
  if (l->split_height == 0) l->split_height = 0.05 * l->length;
  if (l->layers < 0 || l->layers > MOST_LAYERS)
    return UW_FAIL(error, UW_ERROR_INPUT, "%d layers are outside 1 to %d", l->layers, MOST_LAYERS);
  if (l->first_spacing >= l->far_field || l->first_spacing < 1e-13 * l->far_field)
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "the first spacing, %g, must be between 1e-13 and 1 times the far-field "
                   "distance, %g",
                   l->first_spacing, l->far_field);
  return UW_OK;
}

void uw_layering_heights(const uw_layering *layering, double size, double *heights) {
  uw_space_outward(layering->layers, layering->first_spacing, sqrt(size * layering->far_field),
                   layering->far_field, heights);
}

int uw_layering_first_split(const uw_layering *layering, const double *heights) {
  if (layering->cells == UW_CELLS_SIMPLICES) return 0;
  int k = 2;
  if (layering->cells == UW_CELLS_WHOLE || layering->cells == UW_CELLS_PRISMS)
    return layering->layers + 1;
  while (k <= layering->layers && heights[k - 1] < layering->split_height) k++;
  return k;
}

static uw_v3 point_of(const uw_grid *grid, int64_t point) {
  return uw_v3_load(grid->dim, grid->x, point);
}

/* Whether every side of the cell faces away from its centre. Sides are taken as fans of triangles
 * round their own centres, as the median dual takes them, each fan as a whole. */
static bool is_sound(const uw_grid *grid, const uw_shape_info *shape, const int64_t *nodes) {
  uw_v3 x[8], centre = {0};
  for (int k = 0; k < shape->nodes; k++) {
    x[k] = uw_v3_sub(point_of(grid, nodes[k]), point_of(grid, nodes[0]));
    centre = uw_v3_step(centre, 1.0 / shape->nodes, x[k]);
  }
  for (int f = 0; f < shape->faces; f++) {
    const int *face = shape->face[f], n = shape->face_nodes[f];
    uw_v3 outward = uw_v3_scale(-1, centre);
    for (int k = 0; k < n; k++) outward = uw_v3_step(outward, 1.0 / n, x[face[k]]);
    const uw_v3 area = n == 2 ? uw_v3_cross(uw_v3_sub(x[face[1]], x[face[0]]), (uw_v3){0, 0, 1})
                              : uw_v3_cross(uw_v3_sub(x[face[2]], x[face[0]]),
                                            uw_v3_sub(x[face[n - 1]], x[face[1]]));
    if (!(uw_v3_dot(area, outward) > 0)) return false;
  }
  return true;
}

static uw_status check_cells(const uw_grid *grid, uw_error *error) {
  int64_t folded = 0, first = grid->points;
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    const uw_shape_info *info = &uw_shapes[shape];
    for (int64_t e = 0; info->dim == grid->dim && e < grid->elements[shape].count; e++) {
      const int64_t *nodes = grid->elements[shape].nodes + e * info->nodes;
      if (is_sound(grid, info, nodes)) continue;
      folded++;
      if (nodes[0] < first) first = nodes[0];
    }
  }
  if (folded == 0) return UW_OK;
  const uw_v3 x = point_of(grid, first);
  return UW_FAIL(error, UW_ERROR_NUMERIC, "%lld cells fold, the first at (%g, %g, %g)",
                 (long long)folded, x.x, x.y, x.z);
}

uw_status uw_layering_build(const uw_layering *layering, uw_layer_builder *build, void *context,
                            uw_grid *grid, uw_error *error) {
  double smoothing = layering->smoothing;
  for (int attempt = 1;; attempt++) {
    UW_TRY(build(context, smoothing, grid, error));
    if (check_cells(grid, error) == UW_OK) return UW_OK;
    if (attempt == ATTEMPTS) break;
    uw_grid_free(grid);
    smoothing += 0.12;
  }
  uw_error_prefix(error, "marching failed with smoothing from %g to %g; try more points or layers",
                  layering->smoothing, smoothing);
  return UW_ERROR_INPUT;
}
