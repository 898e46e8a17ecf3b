#include "mesh/grid/wall_distance.h"

#include <stdlib.h>

enum { LEAF = 2, CHUNK = 256, MAX_DEPTH = 64 };

static double squared(uw_v3 a) {
  return uw_v3_dot(a, a);
}

/* In these, corners are measured from the point. */
static uw_foot foot_on_segment(const uw_v3 *corner, int a, int b) {
  const uw_v3 along = uw_v3_sub(corner[b], corner[a]);
  const double reach = -uw_v3_dot(corner[a], along), length = squared(along);
  const double t = reach <= 0 ? 0 : reach >= length ? 1 : reach / length;
  uw_foot foot = {.offset = uw_v3_scale(-1, t == 1 ? corner[b] : uw_v3_step(corner[a], t, along))};
  foot.weight[a] = 1 - t;
  foot.weight[b] = t;
  return foot;
}

static uw_foot foot_on_triangle(const uw_v3 *corner) {
  const uw_v3 normal =
      uw_v3_cross(uw_v3_sub(corner[1], corner[0]), uw_v3_sub(corner[2], corner[0]));
  uw_foot inside = {0}, outside = {0};
  double least = INFINITY;
  for (int k = 0; k < 3; k++) {
    const int a = (k + 1) % 3, b = (k + 2) % 3;
    const uw_v3 opposite = uw_v3_cross(corner[a], uw_v3_sub(corner[b], corner[a]));
    inside.weight[k] = uw_v3_dot(opposite, normal);
    if (inside.weight[k] > 0) continue;
    const uw_foot foot = foot_on_segment(corner, a, b);
    if (squared(foot.offset) < least) least = squared(foot.offset), outside = foot;
  }
  if (least < INFINITY) return outside;
  const double sum = inside.weight[0] + inside.weight[1] + inside.weight[2];
  double height = 0;
  for (int k = 0; k < 3; k++) height -= (inside.weight[k] /= sum) * uw_v3_dot(corner[k], normal);
  inside.offset = uw_v3_scale(height / squared(normal), normal);
  return inside;
}

uw_foot uw_foot_on_face(int dim, const uw_wall_face *face, const double *wall_x, uw_v3 point) {
  uw_v3 corner[4] = {0}, centre = {0};
  for (int k = 0; k < face->nodes; k++) {
    corner[k] = uw_v3_sub(uw_v3_load(dim, wall_x, face->node[k]), point);
    centre = uw_v3_step(centre, 0.25, corner[k]);
  }
  if (face->nodes == 2) return foot_on_segment(corner, 0, 1);
  if (face->nodes == 3) return foot_on_triangle(corner);
  uw_foot best = {.offset = {INFINITY, 0, 0}};
  for (int k = 0; k < 4; k++) {
    const uw_foot foot = foot_on_triangle((uw_v3[]){corner[k], corner[(k + 1) % 4], centre});
    if (squared(foot.offset) >= squared(best.offset)) continue;
    best.offset = foot.offset;
    for (int j = 0; j < 4; j++) best.weight[j] = 0.25 * foot.weight[2];
    best.weight[k] += foot.weight[0];
    best.weight[(k + 1) % 4] += foot.weight[1];
  }
  return best;
}

/* A box round some faces, along the surface's own axes: it is thin, so it bounds the distance
 * closely even where many faces are almost equally near. */
typedef struct {
  uw_v3 axis[3];
  double low[3], high[3];
  int32_t first, count; /* in the tree's order of faces */
  int32_t children;     /* the first of two; 0 in a leaf */
} box;

typedef struct {
  double key;
  int32_t index; /* of a face or a box */
} entry;

typedef struct {
  int dim;
  const uw_wall_face *faces;
  const double *x;
  entry *order;
  box *boxes;
  int32_t box_count;
} tree;

static uw_v3 node_of(const tree *t, int32_t position, int k) {
  const uw_wall_face *face = &t->faces[t->order[position].index];
  return uw_v3_load(t->dim, t->x, face->node[k % face->nodes]);
}

static uw_v3 farthest_node(const tree *t, const box *b, uw_v3 from) {
  uw_v3 best = from;
  for (int32_t f = b->first; f < b->first + b->count; f++)
    for (int k = 0; k < 4; k++)
      if (squared(uw_v3_sub(node_of(t, f, k), from)) > squared(uw_v3_sub(best, from)))
        best = node_of(t, f, k);
  return best;
}

/* The first axis runs along the greatest extent, the second near the faces' mean normal. */
static void choose_axes(const tree *t, box *b) {
  const uw_v3 end = farthest_node(t, b, node_of(t, b->first, 0));
  const uw_v3 along = uw_v3_unit(uw_v3_sub(farthest_node(t, b, end), end));
  uw_v3 normal = {0};
  for (int32_t f = b->first; t->dim == 3 && f < b->first + b->count; f++) {
    const uw_v3 area = uw_v3_cross(uw_v3_sub(node_of(t, f, 2), node_of(t, f, 0)),
                                   uw_v3_sub(node_of(t, f, 3), node_of(t, f, 1)));
    normal = uw_v3_step(normal, uw_v3_dot(normal, area) < 0 ? -1 : 1, area);
  }
  uw_v3 across = uw_v3_cross(along, uw_v3_unit(normal));
  if (squared(across) < 0.01)
    across = uw_v3_cross(along, fabs(along.z) < 0.7 ? (uw_v3){0, 0, 1} : (uw_v3){1, 0, 0});
  b->axis[0] = along;
  b->axis[2] = uw_v3_unit(across);
  b->axis[1] = uw_v3_cross(b->axis[2], along);
}

static void fit(const tree *t, box *b) {
  choose_axes(t, b);
  for (int i = 0; i < 3; i++) b->low[i] = INFINITY, b->high[i] = -INFINITY;
  for (int32_t f = b->first; f < b->first + b->count; f++) {
    t->order[f].key = 0;
    for (int k = 0; k < 4; k++) {
      const uw_v3 node = node_of(t, f, k);
      const double round_off = 1e-14 * (fabs(node.x) + fabs(node.y) + fabs(node.z));
      for (int i = 0; i < 3; i++) {
        const double s = uw_v3_dot(node, b->axis[i]);
        if (s - round_off < b->low[i]) b->low[i] = s - round_off;
        if (s + round_off > b->high[i]) b->high[i] = s + round_off;
      }
      t->order[f].key += uw_v3_dot(node, b->axis[0]);
    }
  }
}

static int by_key(const void *a, const void *b) {
  const entry *p = a, *q = b;
  return p->key != q->key ? (p->key < q->key ? -1 : 1) : p->index - q->index;
}

static void grow(tree *t, int32_t faces) {
  for (int32_t f = 0; f < faces; f++) t->order[f].index = f;
  t->boxes[t->box_count++].count = faces;
  for (box *b = t->boxes; b < t->boxes + t->box_count; b++) {
    fit(t, b);
    if (b->count <= LEAF) continue;
    qsort(t->order + b->first, b->count, sizeof *t->order, by_key);
    const int32_t half = b->count / 2;
    b->children = t->box_count;
    t->boxes[t->box_count++] = (box){.first = b->first, .count = half};
    t->boxes[t->box_count++] = (box){.first = b->first + half, .count = b->count - half};
  }
}

/* Never more than the squared distance to a face in the box. */
static double bound(const box *b, uw_v3 point) {
  double sum = 0;
  for (int i = 0; i < 3; i++) {
    const double s = uw_v3_dot(point, b->axis[i]), below = b->low[i] - s, above = s - b->high[i];
    const double gap = below > above ? below : above;
    sum += gap > 0 ? gap * gap : 0;
  }
  return sum * (1 - 1e-12);
}

static double squared_distance(const tree *t, int32_t face, uw_v3 point) {
  return squared(uw_foot_on_face(t->dim, &t->faces[face], t->x, point).offset);
}

/* `nearest` comes with a guess. */
static double search(const tree *t, uw_v3 point, int32_t *nearest) {
  double least = squared_distance(t, *nearest, point);
  entry stack[MAX_DEPTH] = {{0, 0}};
  for (int depth = 1; depth > 0;) {
    if (stack[--depth].key > least) continue;
    const box *b = &t->boxes[stack[depth].index];
    if (b->children) {
      const entry one = {bound(&t->boxes[b->children], point), b->children};
      const entry other = {bound(&t->boxes[b->children + 1], point), b->children + 1};
      stack[depth++] = one.key < other.key ? other : one;
      stack[depth++] = one.key < other.key ? one : other;
      continue;
    }
    for (int32_t k = b->first; k < b->first + b->count; k++) {
      const int32_t face = t->order[k].index;
      if (face == *nearest) continue;
      const double distance = squared_distance(t, face, point);
      if (distance < least || (distance == least && face < *nearest))
        least = distance, *nearest = face;
    }
  }
  return sqrt(least);
}

uw_status uw_nearest_faces(int dim, const uw_wall *wall, const double *wall_x, int32_t count,
                           const double *x, int32_t *face, double *distance, uw_error *error) {
  UW_SCRATCH(scratch);
  tree t = {.dim = dim,
            .faces = wall->face,
            .x = wall_x,
            .order = UW_NEW(&scratch, entry, wall->faces),
            .boxes = UW_NEW(&scratch, box, 2 * (size_t)wall->faces)};
  UW_TRY(uw_pool_check(&scratch, error));
  grow(&t, wall->faces);
#pragma omp parallel for schedule(dynamic)
  for (int32_t first = 0; first < count; first += CHUNK) {
    int32_t nearest = 0;
    for (int32_t p = first; p < count && p < first + CHUNK; p++) {
      distance[p] = search(&t, uw_v3_load(dim, x, p), &nearest);
      face[p] = nearest;
    }
  }
  return UW_OK;
}
