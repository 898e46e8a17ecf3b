#include "mesh/grid/generate/march.h"

#include "mesh/grid/generate/diffuse.h"
#include "mesh/grid/generate/motion.h"

#include <string.h>

/* Each step is this share of the time marched so far. */
static const double growth = 0.1;
/* The speed that a hollow gains, over its curvature and the time. */
static const double fill_gain = 4;
/* The dissipation is taken this many steps ahead, for its weights change within a step. */
static const double implicitness = 1.5;
/* Of the velocities. Errors in them must be small beside the thinnest cell over the step. */
static const double tolerance = 1e-6;

typedef struct {
  uw_moving_front moving;
  uw_v3 *x, *advance;
  double *velocity[3], *fill; /* of the last step, from which the next one's solves start */
  double *source[3], *hollow, *work;
  int *next_layer;
} marcher;

static double shortest_edge(const uw_front *front, const uw_v3 *x) {
  double shortest = INFINITY;
  for (int32_t p = 0; p < front->points; p++)
    for (int32_t k = front->start[p]; k < front->start[p + 1]; k++)
      shortest = fmin(shortest, uw_v3_distance(x[p], x[front->neighbour[k]]));
  return shortest;
}

/* The velocities of an explicit step, without the filling of hollows. */
static void set_sources(marcher *m) {
  const uw_front *front = m->moving.front;
  const double time = m->moving.time, most_wear = fmin(1.6 * m->moving.smoothing, 0.85);
  for (int32_t p = 0; p < front->points; p++) m->advance[p] = uw_front_advance(front, m->x, p);
  for (int32_t p = 0; p < front->points; p++) {
    const uw_motion motion = uw_front_motion(&m->moving, p);
    const uw_v3 normal = uw_v3_unit(m->advance[p]);
    /* Dissipation wears a ridge down, but must never stop it. */
    const double wear = fmax(0, -time * uw_v3_dot(motion.dissipation, normal));
    uw_v3 velocity = uw_v3_step(m->advance[p], time, motion.dissipation);
    velocity = uw_v3_step(velocity, wear - wear / (1 + wear / most_wear), normal);
    if (front->on_rim[p]) *uw_v3_part(&velocity, front->axis) = 0;
    for (int d = 0; d < 3; d++) m->source[d][p] = uw_v3_at(velocity, d);
    m->hollow[p] = fill_gain * time * motion.hollow;
  }
}

/* Sets the velocities for one step. Returns the mean speed along the normals. */
static double find_velocity(marcher *m, double step) {
  const uw_front *front = m->moving.front;
  set_sources(m);
  for (int32_t k = 0; k < front->start[front->points]; k++) {
    m->moving.dissipation_weight[k] *= implicitness * m->moving.time * step;
    m->moving.hollow_weight[k] *= implicitness * fill_gain * m->moving.time * step;
  }
  uw_diffuse(front, m->moving.hollow_weight, false, m->hollow, tolerance, m->fill, m->work);
  double sum = 0;
  for (int d = 0; d < front->dim; d++) {
    for (int32_t p = 0; p < front->points; p++)
      m->source[d][p] += m->fill[p] * uw_v3_at(uw_v3_unit(m->advance[p]), d);
    uw_diffuse(front, m->moving.dissipation_weight, d == front->axis, m->source[d], tolerance,
               m->velocity[d], m->work);
    for (int32_t p = 0; p < front->points; p++)
      sum += m->velocity[d][p] * uw_v3_at(m->advance[p], d);
  }
  return sum / front->points;
}

static void blend_with_rays(marcher *m, uw_v3 centre, double share, double speed) {
  for (int32_t p = 0; p < m->moving.front->points; p++) {
    const uw_v3 ray = uw_v3_unit(uw_v3_sub(m->x[p], centre));
    for (int d = 0; d < 3; d++)
      m->velocity[d][p] += share * (speed * uw_v3_at(ray, d) - m->velocity[d][p]);
  }
}

/* Moves the front for one step, in which its height goes from `from` to `to`, and leaves behind the
 * layers that lie between. */
static void move_front(marcher *m, const uw_march_plan *plan, double step, double from, double to,
                       uw_v3 *x) {
  const int64_t points = m->moving.front->points;
  for (int32_t p = 0; p < points; p++) {
    const double *height = plan->heights + (plan->per_point ? p * (plan->layers + 1L) : 0);
    const uw_v3 velocity = {m->velocity[0][p], m->velocity[1][p], m->velocity[2][p]};
    for (int *k = &m->next_layer[p]; *k <= plan->layers && height[*k] <= to; ++*k)
      x[p + *k * points] = uw_v3_step(m->x[p], step * (height[*k] - from) / (to - from), velocity);
    m->x[p] = uw_v3_step(m->x[p], step, velocity);
  }
}

uw_status uw_march(const uw_front *front, const uw_march_plan *plan, uw_v3 *x, uw_error *error) {
  UW_SCRATCH(pool);
  const size_t n = front->points;
  marcher m = {.x = UW_NEW(&pool, uw_v3, n),
               .advance = UW_NEW(&pool, uw_v3, n),
               .fill = UW_NEW(&pool, double, n),
               .hollow = UW_NEW(&pool, double, n),
               .work = UW_NEW(&pool, double, (UW_DIFFUSE_WORK * n)),
               .next_layer = UW_NEW(&pool, int, n)};
  m.moving = (uw_moving_front){.front = front,
                               .x = m.x,
                               .advance = m.advance,
                               .smoothing = plan->smoothing,
                               .dissipation_weight = UW_NEW(&pool, double, front->start[n]),
                               .hollow_weight = UW_NEW(&pool, double, front->start[n])};
  for (int d = 0; d < 3; d++) {
    m.velocity[d] = UW_NEW(&pool, double, n);
    m.source[d] = UW_NEW(&pool, double, n);
  }
  UW_TRY(uw_pool_check(&pool, error));
  memcpy(m.x, x, n * sizeof *x);
  const double least_step = 0.02 * shortest_edge(front, x);
  if (!(least_step > 0))
    return UW_FAIL(error, UW_ERROR_INPUT, "the surface has an edge of no length");
  /* Wear slows the front, so its height lags behind the time. */
  for (double height = 0; height < plan->heights[plan->layers];) {
    const double step = fmax(least_step, growth * m.moving.time);
    const double radial = fmin(1, fmax(0, height / plan->round - 1));
    const double speed = radial < 1 ? fmin(1, fmax(find_velocity(&m, step), 0.1)) : 1;
    if (radial > 0) blend_with_rays(&m, plan->centre, radial, speed);
    const double next = height + step * speed;
    move_front(&m, plan, step, height, next, x);
    m.moving.time += step;
    height = next;
  }
  return UW_OK;
}
