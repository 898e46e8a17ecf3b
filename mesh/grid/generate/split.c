/* Each cell becomes the cones from its highest-numbered point over the sides that lack that point.
 * Each side is cut through its own highest-numbered point, so neighbours agree. */
#include "mesh/grid/generate/split.h"

static int highest(const int64_t *nodes, int count) {
  int best = 0;
  for (int k = 1; k < count; k++)
    if (nodes[k] > nodes[best]) best = k;
  return best;
}

/* Adds the two halves of a quadrilateral, or with `apex` the tetrahedra over them. */
static uw_status add_halves(uw_grid *grid, const int64_t *quad, int64_t apex, int marker,
                            uw_error *error) {
  const int top = highest(quad, 4);
  for (int k = 1; k <= 2; k++) {
    const int64_t nodes[] = {quad[top], quad[(top + k) % 4], quad[(top + k + 1) % 4], apex};
    UW_TRY(
        uw_grid_add_element(grid, apex < 0 ? UW_TRIANGLE : UW_TETRAHEDRON, nodes, marker, error));
  }
  return UW_OK;
}

static uw_status add_cones(uw_grid *grid, const uw_shape_info *shape, const int64_t *nodes,
                           int64_t first_point, uw_error *error) {
  const int64_t apex = nodes[highest(nodes, shape->nodes)];
  for (int f = 0; f < shape->faces; f++) {
    const int n = shape->face_nodes[f];
    int64_t cone[5] = {0};
    for (int k = 0; k < n; k++) cone[k] = nodes[shape->face[f][n - 1 - k]];
    cone[n] = apex;
    const int64_t top = cone[highest(cone, n)];
    if (top == apex) continue;
    if (n == 4 && top >= first_point)
      UW_TRY(add_halves(grid, cone, apex, 0, error));
    else
      UW_TRY(uw_grid_add_element(grid, n == 3 ? UW_TETRAHEDRON : UW_PYRAMID, cone, 0, error));
  }
  return UW_OK;
}

uw_status uw_grid_split(uw_grid *grid, int64_t first_point, uw_error *error) {
  if (first_point >= grid->points) return UW_OK;
  /* In this order no piece is met again. */
  static const uw_shape shapes[] = {UW_QUADRILATERAL, UW_PYRAMID, UW_PRISM, UW_HEXAHEDRON};
  for (size_t s = 0; s < sizeof shapes / sizeof *shapes; s++) {
    const uw_shape shape = shapes[s];
    const uw_elements old = grid->elements[shape];
    grid->elements[shape] = (uw_elements){0};
    for (int64_t e = 0; e < old.count; e++) {
      const int64_t *nodes = old.nodes + e * uw_shapes[shape].nodes;
      const int marker = old.marker ? old.marker[e] : 0;
      if (nodes[highest(nodes, uw_shapes[shape].nodes)] < first_point)
        UW_TRY(uw_grid_add_element(grid, shape, nodes, marker, error));
      else if (shape == UW_QUADRILATERAL)
        UW_TRY(add_halves(grid, nodes, -1, marker, error));
      else
        UW_TRY(add_cones(grid, &uw_shapes[shape], nodes, first_point, error));
    }
    uw_pool_release(&grid->pool, old.nodes);
    uw_pool_release(&grid->pool, old.marker);
  }
  return UW_OK;
}
