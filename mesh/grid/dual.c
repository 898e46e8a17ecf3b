#include "mesh/grid/dual.h"

#include <stdbool.h>
#include <stdio.h>

static const int every_position[UW_MAX_NODES] = {0, 1, 2, 3, 4, 5, 6, 7};

/* The weights of some positions in the mean of their distinct nodes. */
static void mean_weights(const int32_t *nodes, int count, const int *position, double *weight) {
  static const double inverse[] = {0, 1, 1. / 2, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8};
  int distinct = 0;
  for (int k = 0; k < count; k++) {
    bool repeated = false;
    for (int j = 0; j < k; j++) repeated |= nodes[position[j]] == nodes[position[k]];
    weight[k] = !repeated;
    distinct += !repeated;
  }
  for (int k = 0; k < count; k++) weight[k] *= inverse[distinct];
}

static uw_v3 mean(const int32_t *nodes, int count, const int *position, const uw_v3 *y) {
  double weight[UW_MAX_NODES];
  mean_weights(nodes, count, position, weight);
  uw_v3 sum = {0};
  for (int k = 0; k < count; k++) sum = uw_v3_step(sum, weight[k], y[position[k]]);
  return sum;
}

static void mean_reverse(const int32_t *nodes, int count, const int *position, uw_v3 bar,
                         uw_v3 *y_bar) {
  double weight[UW_MAX_NODES];
  mean_weights(nodes, count, position, weight);
  for (int k = 0; k < count; k++)
    y_bar[position[k]] = uw_v3_step(y_bar[position[k]], weight[k], bar);
}

static int cell_wedges(const uw_shape_info *s, const int32_t *nodes, const uw_v3 *y, uw_wedge *w) {
  const uw_v3 centre = mean(nodes, s->nodes, every_position, y);
  int count = 0;
  for (int f = 0; f < s->faces; f++) {
    const int n = s->face_nodes[f], edges = n == 2 ? 1 : n;
    const uw_v3 side = mean(nodes, n, s->face[f], y);
    for (int k = 0; k < edges; k++) {
      const int a = s->face[f][k], b = s->face[f][k + 1 < n ? k + 1 : 0];
      if (nodes[a] == nodes[b]) continue;
      const uw_v3 middle = uw_v3_scale(0.5, uw_v3_add(y[a], y[b]));
      w[count++] = (uw_wedge){a, b, uw_v3_sub(centre, middle), uw_v3_sub(side, middle),
                              uw_v3_sub(y[b], y[a])};
    }
  }
  return count;
}

static void cell_wedges_reverse(const uw_shape_info *s, const int32_t *nodes, const uw_wedge *bar,
                                uw_v3 *y_bar) {
  uw_v3 centre = {0};
  for (int f = 0; f < s->faces; f++) {
    const int n = s->face_nodes[f], edges = n == 2 ? 1 : n;
    uw_v3 side = {0};
    for (int k = 0; k < edges; k++) {
      const int a = s->face[f][k], b = s->face[f][k + 1 < n ? k + 1 : 0];
      if (nodes[a] == nodes[b]) continue;
      const uw_v3 half_middle = uw_v3_scale(-0.5, uw_v3_add(bar->u, bar->v));
      centre = uw_v3_add(centre, bar->u);
      side = uw_v3_add(side, bar->v);
      y_bar[a] = uw_v3_add(y_bar[a], uw_v3_sub(half_middle, bar->edge));
      y_bar[b] = uw_v3_add(y_bar[b], uw_v3_add(half_middle, bar->edge));
      bar++;
    }
    mean_reverse(nodes, n, s->face[f], side, y_bar);
  }
  mean_reverse(nodes, s->nodes, every_position, centre, y_bar);
}

/* In 3D a corner is spanned by its diagonals: node to centre, and midpoint to midpoint. */
static int face_wedges(int n, const int32_t *nodes, const uw_v3 *y, uw_wedge *w) {
  const uw_v3 centre = mean(nodes, n, every_position, y);
  for (int k = 0; k < n; k++)
    w[k] = (uw_wedge){.from = k,
                      .to = k,
                      .u = uw_v3_sub(centre, y[n == 2 ? 0 : k]),
                      .v = uw_v3_scale(0.5, uw_v3_sub(y[(k + n - 1) % n], y[(k + 1) % n]))};
  return n;
}

static void face_wedges_reverse(int n, const int32_t *nodes, const uw_wedge *bar, uw_v3 *y_bar) {
  for (int k = 0; k < n; k++) {
    const int own = n == 2 ? 0 : k, before = (k + n - 1) % n, after = (k + 1) % n;
    mean_reverse(nodes, n, every_position, bar[k].u, y_bar);
    y_bar[own] = uw_v3_sub(y_bar[own], bar[k].u);
    y_bar[before] = uw_v3_step(y_bar[before], 0.5, bar[k].v);
    y_bar[after] = uw_v3_step(y_bar[after], -0.5, bar[k].v);
  }
}

int uw_wedges(int dim, uw_shape shape, const int32_t *nodes, const double *x, uw_wedge *wedges) {
  const uw_shape_info *s = &uw_shapes[shape];
  /* Measured from the first node, a thin cell far from the origin keeps its digits. */
  const uw_v3 origin = uw_v3_load(dim, x, nodes[0]);
  uw_v3 y[UW_MAX_NODES] = {0};
  for (int k = 1; k < s->nodes; k++) y[k] = uw_v3_sub(uw_v3_load(dim, x, nodes[k]), origin);
  return s->dim == dim ? cell_wedges(s, nodes, y, wedges) : face_wedges(s->nodes, nodes, y, wedges);
}

void uw_wedges_reverse(int dim, uw_shape shape, const int32_t *nodes, const uw_wedge *bar,
                       uw_v3 *node_bar) {
  const uw_shape_info *s = &uw_shapes[shape];
  for (int k = 0; k < s->nodes; k++) node_bar[k] = (uw_v3){0};
  if (s->dim == dim)
    cell_wedges_reverse(s, nodes, bar, node_bar);
  else
    face_wedges_reverse(s->nodes, nodes, bar, node_bar);
}

double uw_cell_volume(int dim, uw_shape shape, const int32_t *nodes, const double *x,
                      double *corner) {
  uw_wedge w[UW_MAX_WEDGES];
  const int count = uw_wedges(dim, shape, nodes, x, w);
  double volume = 0;
  for (int k = 0; corner && k < uw_shapes[shape].nodes; k++) corner[k] = 0;
  for (int k = 0; k < count; k++) {
    const double share = uw_wedge_volume(dim, uw_wedge_normal(dim, w[k].u, w[k].v), w[k].edge);
    volume += 2 * share;
    if (!corner) continue;
    corner[w[k].from] += share;
    corner[w[k].to] += share;
  }
  return volume;
}

uw_v3 uw_face_normal(int dim, uw_shape shape, const int32_t *nodes, const double *x) {
  uw_wedge w[UW_MAX_WEDGES];
  const int count = uw_wedges(dim, shape, nodes, x, w);
  uw_v3 sum = {0};
  for (int k = 0; k < count; k++) sum = uw_v3_add(sum, uw_wedge_normal(dim, w[k].u, w[k].v));
  return sum;
}

uw_place uw_place_of(int dim, int count, const int32_t *nodes, const double *x) {
  uw_v3 at = {0};
  for (int k = 0; k < count; k++) at = uw_v3_step(at, 1.0 / count, uw_v3_load(dim, x, nodes[k]));
  uw_place place;
  if (dim == 3)
    snprintf(place.text, sizeof place.text, "(%.7g, %.7g, %.7g)", at.x, at.y, at.z);
  else
    snprintf(place.text, sizeof place.text, "(%.7g, %.7g)", at.x, at.y);
  return place;
}
