/* Vectors in space, by value. In two dimensions the last component is zero. */
#ifndef UW_GRID_VECTOR3_H
#define UW_GRID_VECTOR3_H

#include <math.h>
#include <stdint.h>

typedef struct {
  double x, y, z;
} uw_v3;

/* Item `index` of an array with `dim` values each. */
static inline uw_v3 uw_v3_load(int dim, const double *array, int64_t index) {
  const double *p = array + dim * index;
  return (uw_v3){p[0], p[1], dim == 3 ? p[2] : 0};
}

static inline void uw_v3_store(int dim, double *array, int64_t index, uw_v3 a) {
  double *p = array + dim * index;
  p[0] = a.x;
  p[1] = a.y;
  if (dim == 3) p[2] = a.z;
}

static inline void uw_v3_add_to(int dim, double *array, int64_t index, uw_v3 a) {
  double *p = array + dim * index;
  p[0] += a.x;
  p[1] += a.y;
  if (dim == 3) p[2] += a.z;
}

static inline double *uw_v3_part(uw_v3 *a, int axis) {
  return axis == 0 ? &a->x : axis == 1 ? &a->y : &a->z;
}

static inline double uw_v3_at(uw_v3 a, int axis) {
  return *uw_v3_part(&a, axis);
}

static inline uw_v3 uw_v3_add(uw_v3 a, uw_v3 b) {
  return (uw_v3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline uw_v3 uw_v3_sub(uw_v3 a, uw_v3 b) {
  return (uw_v3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline uw_v3 uw_v3_scale(double s, uw_v3 a) {
  return (uw_v3){s * a.x, s * a.y, s * a.z};
}

/* a + s b */
static inline uw_v3 uw_v3_step(uw_v3 a, double s, uw_v3 b) {
  return uw_v3_add(a, uw_v3_scale(s, b));
}

/* From a at s = 0 to b at s = 1. */
static inline uw_v3 uw_v3_blend(uw_v3 a, double s, uw_v3 b) {
  return uw_v3_step(a, s, uw_v3_sub(b, a));
}

static inline double uw_v3_dot(uw_v3 a, uw_v3 b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* Applies matrix `index` of an array with dim * dim values each, stored by rows. */
static inline uw_v3 uw_v3_multiply(int dim, const double *matrices, int64_t index, uw_v3 a) {
  const double *m = matrices + dim * dim * index;
  if (dim == 2) return (uw_v3){m[0] * a.x + m[1] * a.y, m[2] * a.x + m[3] * a.y, 0};
  return (uw_v3){uw_v3_dot(uw_v3_load(3, m, 0), a), uw_v3_dot(uw_v3_load(3, m, 1), a),
                 uw_v3_dot(uw_v3_load(3, m, 2), a)};
}

static inline uw_v3 uw_v3_cross(uw_v3 a, uw_v3 b) {
  return (uw_v3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double uw_v3_norm(uw_v3 a) {
  return sqrt(uw_v3_dot(a, a));
}

static inline double uw_v3_distance(uw_v3 a, uw_v3 b) {
  return uw_v3_norm(uw_v3_sub(a, b));
}

static inline double uw_v3_angle(uw_v3 a, uw_v3 b) {
  return atan2(uw_v3_norm(uw_v3_cross(a, b)), uw_v3_dot(a, b));
}

/* Zero stays zero. */
static inline uw_v3 uw_v3_unit(uw_v3 a) {
  const double norm = uw_v3_norm(a);
  return norm > 0 ? uw_v3_scale(1 / norm, a) : a;
}

#endif
