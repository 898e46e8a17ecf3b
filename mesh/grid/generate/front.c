#include "mesh/grid/generate/front.h"

uw_status uw_front_of_chain(int32_t points, uw_pool *pool, uw_front *front, uw_error *error) {
  *front = (uw_front){.dim = 2,
                      .points = points,
                      .start = UW_NEW(pool, int32_t, points + 1),
                      .neighbour = UW_NEW(pool, int32_t, 2 * points),
                      .on_rim = UW_NEW(pool, bool, points)};
  UW_TRY(uw_pool_check(pool, error));
  for (int32_t p = 0, count = 0; p < points; p++) {
    if (p > 0) front->neighbour[count++] = p - 1;
    if (p < points - 1) front->neighbour[count++] = p + 1;
    front->start[p + 1] = count;
  }
  front->on_rim[0] = front->on_rim[points - 1] = true;
  return UW_OK;
}

/* A facet's corner at some point: the neighbours at which it begins and ends. */
typedef struct {
  int32_t from, to;
} corner;

/* Sorts a point's corners so that each begins where the last ended. False if they form no fan. */
static bool chain_corners(corner *corners, int count) {
  for (int k = 0; k < count; k++) {
    int follows = -1, matches = 0;
    for (int a = k; a < count; a++) {
      bool fits = k == 0 || corners[a].from == corners[k - 1].to;
      for (int b = 0; b < count && k == 0; b++) fits &= corners[b].to != corners[a].from;
      if (fits) follows = a;
      matches += fits;
    }
    if (matches > 1 || (k > 0 && matches == 0)) return false;
    if (matches == 0) continue;
    const corner kept = corners[k];
    corners[k] = corners[follows];
    corners[follows] = kept;
  }
  return count > 0;
}

uw_status uw_front_of_facets(int32_t points, const uw_vec3 *x, int32_t count,
                             const uw_facet *facets, uw_pool *pool, uw_front *front,
                             uw_error *error) {
  UW_SCRATCH(scratch);
  int32_t *first = UW_NEW(&scratch, int32_t, points + 2);
  corner *corners = UW_NEW(&scratch, corner, 4 * (size_t)count);
  *front = (uw_front){.dim = 3,
                      .points = points,
                      .start = UW_NEW(pool, int32_t, points + 1),
                      .neighbour = UW_NEW(pool, int32_t, 4 * (size_t)count + points),
                      .on_rim = UW_NEW(pool, bool, points)};
  UW_TRY(uw_pool_check(&scratch, error));
  UW_TRY(uw_pool_check(pool, error));
  for (const uw_facet *f = facets; f < facets + count; f++)
    for (int k = 0; k < uw_facet_nodes(f); k++) first[f->node[k] + 2]++;
  for (int32_t p = 0; p < points; p++) first[p + 2] += first[p + 1];
  for (const uw_facet *f = facets; f < facets + count; f++)
    for (int k = 0, n = uw_facet_nodes(f); k < n; k++)
      corners[first[f->node[k] + 1]++] = (corner){f->node[(k + 1) % n], f->node[(k + n - 1) % n]};
  for (int32_t p = 0, next = 0; p < points; p++) {
    corner *own = corners + first[p];
    const int n = first[p + 1] - first[p];
    if (!chain_corners(own, n))
      return UW_FAIL(error, UW_ERROR_INPUT,
                     "the surface branches or touches itself at (%g, %g, %g)", x[p].v[0], x[p].v[1],
                     x[p].v[2]);
    for (int k = 0; k < n; k++) front->neighbour[next++] = own[k].from;
    front->on_rim[p] = own[n - 1].to != own[0].from;
    if (front->on_rim[p]) front->neighbour[next++] = own[n - 1].to;
    front->start[p + 1] = next;
  }
  return UW_OK;
}

/* The edges from a point, completed by their mirror images if it lies on the rim. */
typedef struct {
  const uw_front *front;
  const uw_vec3 *x;
  int32_t point;
  int real, count;
} star;

static star star_of(const uw_front *front, const uw_vec3 *x, int32_t point) {
  const int real = front->start[point + 1] - front->start[point];
  return (star){front, x, point, real,
                front->dim == 2        ? 2
                : front->on_rim[point] ? 2 * real - 2
                                       : real};
}

/* The neighbour that edge k leads to, or is the image of. */
static int source_of(const star *s, int k) {
  return k < s->real ? k : s->front->dim == 2 ? 0 : s->count - k;
}

static uw_vec3 edge_of(const star *s, int k) {
  k %= s->count;
  const int32_t other = s->front->neighbour[s->front->start[s->point] + source_of(s, k)];
  uw_vec3 edge = uw_vec3_sub(s->x[other], s->x[s->point]);
  if (k >= s->real) edge.v[s->front->axis] *= -1;
  return edge;
}

/* The unit normal of the face that follows edge k. */
static uw_vec3 face_normal(const star *s, int k) {
  if (s->front->dim == 3) return uw_vec3_unit(uw_vec3_cross(edge_of(s, k), edge_of(s, k + 1)));
  const bool forward = (k == 1) != (s->point == 0);
  return uw_vec3_unit(uw_vec3_cross(edge_of(s, k), (uw_vec3){{0, 0, forward ? 1 : -1}}));
}

static double face_angle(const star *s, int k) {
  return s->front->dim == 2 ? M_PI / 2 : uw_vec3_angle(edge_of(s, k), edge_of(s, k + 1));
}

/* Sets the heading's cosine, and returns the normal of the face that sees it worst. */
static uw_vec3 worst_face(const star *s, uw_heading *heading) {
  uw_vec3 worst = {{0}};
  heading->cosine = INFINITY;
  for (int k = 0; k < s->count; k++) {
    const uw_vec3 normal = face_normal(s, k);
    const double cosine = uw_vec3_dot(normal, heading->normal);
    if (cosine >= heading->cosine) continue;
    heading->cosine = cosine;
    worst = normal;
  }
  return worst;
}

/* The best-seen direction is that of the point nearest the origin in the hull of the faces'
 * normals. Steps towards it, by Gilbert's iteration, until all faces see it well. */
static uw_heading improve_view(const star *s, uw_vec3 mean) {
  uw_heading heading = {uw_vec3_unit(mean), 0};
  for (int step = 0;; step++) {
    const uw_vec3 towards = uw_vec3_sub(worst_face(s, &heading), mean);
    if (heading.cosine > 0.7 * uw_vec3_length(mean) || step == 1000) return heading;
    mean = uw_vec3_step(mean, -uw_vec3_dot(mean, towards) / uw_vec3_dot(towards, towards), towards);
    heading.normal = uw_vec3_unit(mean);
  }
}

uw_heading uw_front_heading(const uw_front *front, const uw_vec3 *x, int32_t point) {
  const star s = star_of(front, x, point);
  uw_vec3 sum = {{0}};
  double total = 0;
  for (int k = 0; k < s.count; k++) {
    const double angle = face_angle(&s, k);
    sum = uw_vec3_step(sum, angle, face_normal(&s, k));
    total += angle;
  }
  uw_heading heading = improve_view(&s, uw_vec3_scale(1 / total, sum));
  if (front->on_rim[point]) {
    heading.normal.v[front->axis] = 0;
    heading.normal = uw_vec3_unit(heading.normal);
  }
  return heading;
}

uw_vec3 uw_front_weights(const uw_front *front, const uw_vec3 *x, int32_t point, double *weight) {
  const star s = star_of(front, x, point);
  const bool regular = s.count == 2 * (front->dim - 1);
  uw_vec3 stretching = {{0}};
  for (int k = 0; k < s.real; k++) weight[k] = 0;
  for (int k = 0; k < s.count; k++) {
    /* Where an odd number of lines meet, two edges share the part of the opposite one. */
    const uw_vec3 edge = edge_of(&s, k);
    const uw_vec3 a = edge_of(&s, k + s.count / 2), b = edge_of(&s, k + (s.count + 1) / 2);
    const double length = uw_vec3_length(edge) / 2 + (uw_vec3_length(a) + uw_vec3_length(b)) / 4;
    const double share = regular ? 1 : (face_angle(&s, k) + face_angle(&s, k + s.count - 1)) / M_PI;
    const double w = share / (length * length);
    weight[source_of(&s, k)] += w;
    const uw_vec3 line = uw_vec3_unit(uw_vec3_sub(uw_vec3_unit(edge), uw_vec3_unit(a)));
    stretching = regular ? uw_vec3_step(stretching, w * uw_vec3_dot(edge, line), line)
                         : uw_vec3_step(stretching, w, edge);
  }
  return stretching;
}
