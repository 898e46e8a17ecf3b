#include "mesh/grid/generate/march.h"

#include "mesh/grid/generate/diffuse.h"

#include <string.h>

/* Each step is this share of the height reached. */
static const double growth = 0.1;
/* How much more dissipation acts along the normal in a hollow. */
static const double hollow_gain = 3;

typedef struct {
  const uw_front *front;
  uw_vec3 *x;          /* the front now */
  double *velocity[3]; /* of the last step */
  double *source[3], *weight, *work;
  int *next_layer;
} marcher;

static double shortest_edge(const uw_front *front, const uw_vec3 *x) {
  double shortest = INFINITY;
  for (int32_t p = 0; p < front->points; p++)
    for (int32_t k = front->start[p]; k < front->start[p + 1]; k++)
      shortest = fmin(shortest, uw_vec3_distance(x[p], x[front->neighbour[k]]));
  return shortest;
}

/* The velocity of point p if the step were explicit. Sets its weights for the implicit part. */
static uw_vec3 explicit_velocity(const marcher *m, int32_t p, double diffusivity, double step) {
  const uw_front *front = m->front;
  const uw_heading heading = uw_front_heading(front, m->x, p);
  const uw_vec3 stretching = uw_front_weights(front, m->x, p, m->weight + front->start[p]);
  uw_vec3 sum = {{0}};
  for (int32_t k = front->start[p]; k < front->start[p + 1]; k++) {
    sum = uw_vec3_step(sum, m->weight[k], uw_vec3_sub(m->x[front->neighbour[k]], m->x[p]));
    m->weight[k] *= hollow_gain * diffusivity * step;
  }
  const double curvature = uw_vec3_dot(sum, heading.normal);
  uw_vec3 slide = uw_vec3_blend(stretching, 0.5, sum);
  slide = uw_vec3_step(slide, -uw_vec3_dot(slide, heading.normal), heading.normal);
  /* A point in a hollow keeps pace with its faces, and the hollow fills. Ridges do not wear. */
  const double speed =
      curvature > 0 ? 1 / fmax(heading.cosine, 0.5) + hollow_gain * diffusivity * curvature : 1;
  uw_vec3 velocity = uw_vec3_step(uw_vec3_scale(diffusivity, slide), speed, heading.normal);
  if (front->on_rim[p]) velocity.v[front->axis] = 0;
  return velocity;
}

static void find_velocity(marcher *m, double diffusivity, double step) {
  const uw_front *front = m->front;
  for (int32_t p = 0; p < front->points; p++) {
    const uw_vec3 velocity = explicit_velocity(m, p, diffusivity, step);
    for (int d = 0; d < 3; d++) m->source[d][p] = velocity.v[d];
  }
  for (int d = 0; d < front->dim; d++)
    uw_diffuse(front, m->weight, d == front->axis, m->source[d], 1e-5, m->velocity[d], m->work);
}

/* Moves the front from height `from` to `to`, and leaves behind the layers that lie between. */
static void move_front(marcher *m, const uw_march_plan *plan, double from, double to, uw_vec3 *x) {
  const int64_t points = m->front->points;
  for (int32_t p = 0; p < points; p++) {
    const double *height = plan->heights + (plan->per_point ? p * (plan->layers + 1L) : 0);
    const uw_vec3 velocity = {{m->velocity[0][p], m->velocity[1][p], m->velocity[2][p]}};
    for (int *k = &m->next_layer[p]; *k <= plan->layers && height[*k] <= to; ++*k)
      x[p + *k * points] = uw_vec3_step(m->x[p], height[*k] - from, velocity);
    m->x[p] = uw_vec3_step(m->x[p], to - from, velocity);
  }
}

uw_status uw_march(const uw_front *front, const uw_march_plan *plan, uw_vec3 *x, uw_error *error) {
  UW_SCRATCH(pool);
  const size_t n = front->points;
  marcher m = {.front = front,
               .x = UW_NEW(&pool, uw_vec3, n),
               .weight = UW_NEW(&pool, double, front->start[n]),
               .work = UW_NEW(&pool, double, UW_DIFFUSE_WORK *n),
               .next_layer = UW_NEW(&pool, int, n)};
  for (int d = 0; d < 3; d++) {
    m.velocity[d] = UW_NEW(&pool, double, n);
    m.source[d] = UW_NEW(&pool, double, n);
  }
  UW_TRY(uw_pool_check(&pool, error));
  memcpy(m.x, x, n * sizeof *x);
  const double least_step = 0.02 * shortest_edge(front, x), total = plan->heights[plan->layers];
  if (!(least_step > 0))
    return UW_FAIL(error, UW_ERROR_INPUT, "the surface has an edge of no length");
  for (double height = 0; height < total;) {
    const double step = fmax(least_step, growth * height), next = fmin(height + step, total);
    find_velocity(&m, plan->smoothing * height, step);
    move_front(&m, plan, height, next, x);
    height = next;
  }
  return UW_OK;
}
