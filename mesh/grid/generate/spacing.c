#include "mesh/grid/generate/spacing.h"

#include <math.h>

enum { BISECTIONS = 60 };

static double two_sided(double u, double strength, double skew) {
  const double s = 0.5 + 0.5 * tanh(strength * (u - 0.5)) / tanh(strength / 2);
  return s / (skew + (1 - skew) * s);
}

void uw_space_between(int intervals, double first, double last, double *t) {
  /* With s the symmetric distribution's first point, the ends are in the ratio of s / (1 - s). */
  const double head = fmin(first, 0.5), tail = fmin(last, 0.5);
  const double head_odds = head / (1 - head), tail_odds = tail / (1 - tail);
  const double skew = sqrt(tail_odds / head_odds), odds = sqrt(head_odds * tail_odds);
  double low = 1e-3, high = 36;
  for (int k = 0; k < BISECTIONS; k++) {
    const double middle = (low + high) / 2;
    *(two_sided(1.0 / intervals, middle, 1) > odds / (1 + odds) ? &low : &high) = middle;
  }
  for (int k = 1; k < intervals; k++) t[k] = two_sided((double)k / intervals, low, skew);
  t[0] = 0;
  t[intervals] = 1;
}

/* The layer number, to a factor, at height h. Growth is geometric above the height `inner`. */
static double layer_at(double h, double inner, double near) {
  return log1p(h / inner) - 0.5 * log1p(h / (inner + near));
}

static double height_of(double layer, double inner, double near) {
  const double e = exp(2 * layer), b = 2 - e * inner / (inner + near), c = expm1(2 * layer);
  const double root = sqrt(b * b + 4 * c);
  return inner * (b > 0 ? 2 * c / (b + root) : (root - b) / 2);
}

void uw_space_outward(int intervals, double first, double near, double total, double *height) {
  double low = 1e-20 * total, high = 1e6 * total;
  for (int k = 0; k < BISECTIONS; k++) {
    const double middle = sqrt(low * high);
    *(intervals * layer_at(first, middle, near) > layer_at(total, middle, near) ? &low : &high) =
        middle;
  }
  const double step = layer_at(total, low, near) / intervals;
  for (int k = 0; k < intervals; k++) height[k] = height_of(k * step, low, near);
  height[intervals] = total;
}

double uw_wall_spacing(double reynolds, double yplus) {
  const double friction = 0.026 / pow(0.1 * reynolds, 1.0 / 7);
  return yplus / (reynolds * sqrt(friction / 2));
}
