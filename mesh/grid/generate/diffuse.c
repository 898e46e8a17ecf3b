/* BiCGStab, preconditioned by an incomplete factorisation that changes only the diagonal. On a
 * chain that factorisation is exact. */
#include "mesh/grid/generate/diffuse.h"

enum { MOST_ITERATIONS = 300 };

typedef struct {
  const uw_front *front;
  const double *weight;
  bool pin_rim;
  double *inverse_pivot; /* zero where u is pinned */
} equations;

static bool is_pinned(const equations *e, int32_t p) {
  return e->pin_rim && e->front->on_rim[p];
}

static void factorise(const equations *e) {
  const int32_t *start = e->front->start, *neighbour = e->front->neighbour;
  for (int32_t p = 0; p < e->front->points; p++) {
    double pivot = 1;
    for (int32_t k = start[p]; k < start[p + 1]; k++) {
      const int32_t q = neighbour[k];
      pivot += e->weight[k];
      for (int32_t back = start[q]; q < p && back < start[q + 1]; back++)
        if (neighbour[back] == p) pivot -= e->weight[k] * e->inverse_pivot[q] * e->weight[back];
    }
    e->inverse_pivot[p] = is_pinned(e, p) ? 0 : 1 / pivot;
  }
}

/* Sets y to the preconditioner's solution for source - A u. `source` may be NULL for zero. */
static void correction(const equations *e, const double *source, const double *u, double *y) {
  const int32_t *start = e->front->start, *neighbour = e->front->neighbour;
  for (int32_t p = 0; p < e->front->points; p++) {
    double sum = (source ? source[p] : 0) - u[p];
    for (int32_t k = start[p]; k < start[p + 1]; k++) {
      const int32_t q = neighbour[k];
      sum += e->weight[k] * (u[q] - u[p] + (q < p ? y[q] : 0));
    }
    y[p] = sum * e->inverse_pivot[p];
  }
  for (int32_t p = e->front->points - 1; p >= 0; p--) {
    double sum = 0;
    for (int32_t k = start[p]; k < start[p + 1]; k++)
      sum += neighbour[k] > p ? e->weight[k] * y[neighbour[k]] : 0;
    y[p] += sum * e->inverse_pivot[p];
  }
}

static double dot(int32_t n, const double *a, const double *b) {
  double sum = 0;
  for (int32_t p = 0; p < n; p++) sum += a[p] * b[p];
  return sum;
}

/* Moves u along `direction`, whose correction is `change`. Returns the largest entry left in r. */
static double advance(int32_t n, double step, const double *direction, const double *change,
                      double *u, double *r) {
  double largest = 0;
  for (int32_t p = 0; p < n; p++) {
    u[p] += step * direction[p];
    r[p] += step * change[p];
    if (fabs(r[p]) > largest) largest = fabs(r[p]);
  }
  return largest;
}

void uw_diffuse(const uw_front *front, const double *weight, bool pin_rim, const double *source,
                double tolerance, double *u, double *work) {
  const int32_t n = front->points;
  const equations e = {front, weight, pin_rim, work};
  double *r = work + n, *shadow = r + n, *search = shadow + n, *v = search + n, *t = v + n;
  factorise(&e);
  correction(&e, source, u, r);
  for (int32_t p = 0; p < n; p++) shadow[p] = search[p] = r[p];
  double rho = dot(n, shadow, r);
  for (int iteration = 0; iteration < MOST_ITERATIONS && rho != 0; iteration++) {
    correction(&e, NULL, search, v);
    const double alpha = -rho / dot(n, shadow, v);
    if (advance(n, alpha, search, v, u, r) <= tolerance) return;
    correction(&e, NULL, r, t);
    const double omega = -dot(n, t, r) / dot(n, t, t);
    if (advance(n, omega, r, t, u, r) <= tolerance) return;
    const double last = rho;
    rho = dot(n, shadow, r);
    const double beta = rho / last * alpha / omega;
    for (int32_t p = 0; p < n; p++) search[p] = r[p] + beta * (search[p] + omega * v[p]);
  }
}
