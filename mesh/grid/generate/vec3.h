/* Points and directions in space, as values. In 2D the third component is zero. */
#ifndef UW_GENERATE_VEC3_H
#define UW_GENERATE_VEC3_H

#include <math.h>

typedef struct {
  double v[3];
} uw_vec3;

/* a + s b */
static inline uw_vec3 uw_vec3_step(uw_vec3 a, double s, uw_vec3 b) {
  return (uw_vec3){{a.v[0] + s * b.v[0], a.v[1] + s * b.v[1], a.v[2] + s * b.v[2]}};
}

static inline uw_vec3 uw_vec3_add(uw_vec3 a, uw_vec3 b) {
  return uw_vec3_step(a, 1, b);
}

static inline uw_vec3 uw_vec3_sub(uw_vec3 a, uw_vec3 b) {
  return uw_vec3_step(a, -1, b);
}

static inline uw_vec3 uw_vec3_scale(double s, uw_vec3 a) {
  return (uw_vec3){{s * a.v[0], s * a.v[1], s * a.v[2]}};
}

/* From a at s = 0 to b at s = 1. */
static inline uw_vec3 uw_vec3_blend(uw_vec3 a, double s, uw_vec3 b) {
  return uw_vec3_step(a, s, uw_vec3_sub(b, a));
}

static inline double uw_vec3_dot(uw_vec3 a, uw_vec3 b) {
  return a.v[0] * b.v[0] + a.v[1] * b.v[1] + a.v[2] * b.v[2];
}

static inline uw_vec3 uw_vec3_cross(uw_vec3 a, uw_vec3 b) {
  return (uw_vec3){{a.v[1] * b.v[2] - a.v[2] * b.v[1], a.v[2] * b.v[0] - a.v[0] * b.v[2],
                    a.v[0] * b.v[1] - a.v[1] * b.v[0]}};
}

static inline double uw_vec3_length(uw_vec3 a) {
  return sqrt(uw_vec3_dot(a, a));
}

static inline double uw_vec3_distance(uw_vec3 a, uw_vec3 b) {
  return uw_vec3_length(uw_vec3_sub(a, b));
}

/* Zero stays zero. */
static inline uw_vec3 uw_vec3_unit(uw_vec3 a) {
  const double length = uw_vec3_length(a);
  return length > 0 ? uw_vec3_scale(1 / length, a) : a;
}

static inline double uw_vec3_angle(uw_vec3 a, uw_vec3 b) {
  return atan2(uw_vec3_length(uw_vec3_cross(a, b)), uw_vec3_dot(a, b));
}

#endif
