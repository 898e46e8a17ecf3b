#include "mesh/grid/generate/motion.h"

/* The extra dissipation of an edge that is being crushed. */
static const double squeeze_gain = 0.5;

/* The edges from a point, completed by their mirror images if it lies on the rim. */
typedef struct {
  int dim, count;
  struct ray {
    uw_v3 unit;
    double length;
    int32_t entry; /* in front->neighbour: the edge itself, or that of which it is the image */
    bool image;
  } ray[2 * UW_MOST_NEIGHBOURS];
} star;

static void make_star(const uw_front *front, const uw_v3 *x, int32_t point, star *s) {
  const int real = front->start[point + 1] - front->start[point];
  s->dim = front->dim;
  s->count = s->dim == 2 ? 2 : front->on_rim[point] ? 2 * real - 2 : real;
  for (int k = 0; k < s->count; k++) {
    /* A chain's edges stand in its own order, so its first point has the image first. */
    const bool image = s->dim == 2 && point == 0 ? k == 0 : k >= real;
    const int32_t entry = front->start[point] + (s->dim == 2 ? k % real : image ? s->count - k : k);
    uw_v3 edge = uw_v3_sub(x[front->neighbour[entry]], x[point]);
    if (image) *uw_v3_part(&edge, front->axis) *= -1;
    const double length = uw_v3_norm(edge);
    s->ray[k] = (struct ray){uw_v3_scale(1 / length, edge), length, entry, image};
  }
}

static const struct ray *ray_of(const star *s, int k) {
  return &s->ray[k < s->count ? k : k - s->count];
}

/* Two grid lines cross at a regular point of a surface; a chain has only regular points. */
static bool is_regular(const star *s) {
  return s->count == 2 * (s->dim - 1);
}

/* The edge opposite edge k, or where an odd number meet the mean of the two. */
static struct ray opposite(const star *s, int k) {
  const struct ray *a = ray_of(s, k + s->count / 2), *b = ray_of(s, k + (s->count + 1) / 2);
  return (struct ray){.unit = uw_v3_blend(a->unit, 0.5, b->unit),
                      .length = (a->length + b->length) / 2};
}

/* The sine of half the angle by which the line through edge k turns towards `normal`. */
static double rise(const star *s, int k, uw_v3 normal) {
  return uw_v3_dot(uw_v3_add(s->ray[k].unit, opposite(s, k).unit), normal) / 2;
}

/* The unit normal of the face that follows edge k. */
static uw_v3 face_normal(const star *s, int k) {
  const uw_v3 next = s->dim == 3 ? ray_of(s, k + 1)->unit : (uw_v3){0, 0, k ? 1 : -1};
  return uw_v3_unit(uw_v3_cross(s->ray[k].unit, next));
}

static double face_angle(const star *s, int k) {
  return s->dim == 2 ? 1 : uw_v3_angle(s->ray[k].unit, ray_of(s, k + 1)->unit);
}

/* The best-seen direction is that of the point nearest the origin in the hull of the faces'
 * normals. Steps there from their mean, by Gilbert's iteration, until all faces see it well. */
static uw_v3 normal_of(const star *s) {
  uw_v3 face[2 * UW_MOST_NEIGHBOURS], mean = {0};
  double total = 0;
  for (int k = 0; k < s->count; k++) {
    const double angle = face_angle(s, k);
    face[k] = face_normal(s, k);
    mean = uw_v3_step(mean, angle, face[k]);
    total += angle;
  }
  mean = uw_v3_scale(1 / total, mean);
  for (int step = 0; step < 1000; step++) {
    uw_v3 worst = mean;
    for (int k = 0; k < s->count; k++)
      if (uw_v3_dot(face[k], mean) < uw_v3_dot(worst, mean)) worst = face[k];
    if (!(uw_v3_dot(worst, mean) < 0.7 * uw_v3_dot(mean, mean))) break;
    const uw_v3 towards = uw_v3_sub(worst, mean);
    mean = uw_v3_step(mean, -uw_v3_dot(mean, towards) / uw_v3_dot(towards, towards), towards);
  }
  return mean;
}

uw_v3 uw_front_advance(const uw_front *front, const uw_v3 *x, int32_t point) {
  star s;
  make_star(front, x, point, &s);
  uw_v3 normal = normal_of(&s);
  if (front->on_rim[point]) *uw_v3_part(&normal, front->axis) = 0;
  normal = uw_v3_unit(normal);
  double sine = 0;
  for (int k = 0; k < s.count; k++) sine = fmax(sine, rise(&s, k, normal));
  return uw_v3_scale(1 / sqrt(fmax(1 - sine * sine, 0.25)), normal);
}

/* How far an edge reaches from the grid line that it crosses, and the rate at which the advance
 * shortens that. On skewed cells this gap closes long before the edge's length does. */
typedef struct {
  double width, closing;
} gap;

static gap gap_of(const uw_moving_front *m, int32_t point, const star *s, int k) {
  const struct ray *ray = &s->ray[k];
  uw_v3 across = uw_v3_scale(ray->length, ray->unit);
  if (s->count == 4) {
    const uw_v3 line = uw_v3_unit(uw_v3_sub(ray_of(s, k + 1)->unit, ray_of(s, k + 3)->unit));
    across = uw_v3_step(across, -uw_v3_dot(across, line), line);
  }
  uw_v3 approach = uw_v3_sub(m->advance[point], m->advance[m->front->neighbour[ray->entry]]);
  if (ray->image) *uw_v3_part(&approach, m->front->axis) *= -1;
  const double square = uw_v3_dot(across, across);
  return (gap){sqrt(square), fmax(0, uw_v3_dot(approach, across) / square)};
}

/* The coefficient of edge k in the dissipation. Along a line of a regular point the two edges share
 * it, so that they even out, and it grows without bound as either gap closes. */
static double edge_weight(const uw_moving_front *m, const star *s, const gap *gaps, int k) {
  double closing = 0, least = INFINITY, most = 0;
  for (int j = 0; j < s->count; j++) {
    if (is_regular(s) && (j - k) % (s->count / 2)) continue;
    closing = fmax(closing, m->time * gaps[j].closing);
    least = fmin(least, gaps[j].width);
    most = fmax(most, gaps[j].width);
  }
  const double strength = m->smoothing + squeeze_gain * closing / (1 + closing);
  if (is_regular(s)) return strength / (least * most);
  /* Three neighbours pull alike, which keeps the point well inside their triangle. */
  if (s->count < 4) return 5 * strength / (least * most);
  const double share =
      s->count == 5 ? 0.8 : (face_angle(s, k) + face_angle(s, (k ? k : s->count) - 1)) / M_PI;
  return share * strength / (s->ray[k].length * opposite(s, k).length);
}

uw_motion uw_front_motion(const uw_moving_front *moving, int32_t point) {
  const uw_front *front = moving->front;
  star s;
  gap gaps[2 * UW_MOST_NEIGHBOURS];
  make_star(front, moving->x, point, &s);
  for (int k = 0; k < s.count; k++) gaps[k] = gap_of(moving, point, &s, k);
  for (int32_t k = front->start[point]; k < front->start[point + 1]; k++)
    moving->dissipation_weight[k] = moving->hollow_weight[k] = 0;
  const uw_v3 normal = uw_v3_unit(moving->advance[point]);
  const double share = s.count > 6 ? 4.0 / s.count : 1;
  uw_motion motion = {0};
  for (int k = 0; k < s.count; k++) {
    const struct ray *ray = &s.ray[k];
    const double weight = edge_weight(moving, &s, gaps, k);
    moving->dissipation_weight[ray->entry] += weight;
    motion.dissipation = uw_v3_step(motion.dissipation, weight * ray->length, ray->unit);
    const double mean = (ray->length + opposite(&s, k).length) / 2;
    moving->hollow_weight[ray->entry] += share / (ray->length * mean);
    motion.hollow += share * fmax(0, rise(&s, k, normal)) / mean;
  }
  return motion;
}
