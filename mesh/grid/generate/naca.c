/* The NACA four-digit sections, and the five-digit ones without reflex. */
#include "mesh/grid/generate/section.h"

#include <string.h>

enum { SIDE = 400 };

typedef struct {
  double height, slope;
} mean_line;

static mean_line four_digit_line(const int *digit, double x) {
  const double camber = digit[0] / 100.0, crest = digit[1] / 10.0;
  if (camber == 0) return (mean_line){0, 0};
  const double run = x < crest ? crest : 1 - crest, u = (x - crest) / run;
  return (mean_line){camber * (1 - u * u), -2 * camber * u / run};
}

/* A cubic up to x = m and straight behind, scaled to the design lift by thin-airfoil theory. */
static mean_line five_digit_line(const int *digit, double x) {
  double m = digit[1] / 20.0;
  for (int k = 0; k < 50; k++) m = digit[1] / 20.0 / (1 - sqrt(m / 3));
  const double q = (3 * m - 7 * m * m + 8 * pow(m, 3) - 4 * pow(m, 4)) / sqrt(m * (1 - m)) -
                   1.5 * (1 - 2 * m) * acos(1 - 2 * m);
  const double scale = 0.15 * digit[0] / q, ahead = fmin(x - m, 0);
  return (mean_line){scale * (pow(ahead, 3) + pow(m, 3) * (1 - x)),
                     scale * (3 * ahead * ahead - pow(m, 3))};
}

/* Half the thickness, for a thickness ratio of 1. */
static double half_thickness(double x) {
  return 5 * (0.2969 * sqrt(x) + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1015 * x))));
}

uw_status uw_section_naca(const char *digits, bool blunt, uw_pool *pool, uw_section *section,
                          uw_error *error) {
  const size_t n = strlen(digits);
  if ((n != 4 && n != 5) || strspn(digits, "0123456789") != n)
    return UW_FAIL(error, UW_ERROR_INPUT, "NACA '%s': expected four or five digits", digits);
  int digit[5] = {0};
  for (size_t k = 0; k < n; k++) digit[k] = digits[k] - '0';
  if (digit[0] > 0 && digit[1] == 0)
    return UW_FAIL(error, UW_ERROR_INPUT, "NACA %s has its camber at the very nose", digits);
  if (n == 5 && (digit[1] < 1 || digit[1] > 5 || digit[2] != 0))
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "NACA %s: the mean lines known are those like 210 to 250, without reflex",
                   digits);
  const double ratio = (10 * digit[n - 2] + digit[n - 1]) / 100.0;
  const double end = blunt ? 1 : 1.008930411365; /* the root of half_thickness */
  double xy[2 * SIDE + 1][2];
  for (int k = 0; k <= 2 * SIDE; k++) {
    const double x = pow(sin(M_PI / 2 * (k - SIDE) / SIDE), 2);
    const mean_line line = n == 4 ? four_digit_line(digit, x) : five_digit_line(digit, x);
    const double offset =
        (k < SIDE ? ratio : -ratio) * half_thickness(x * end) / end / hypot(1, line.slope);
    xy[k][0] = x - offset * line.slope;
    xy[k][1] = line.height + offset;
  }
  return uw_section_fit(2 * SIDE + 1, xy[0], pool, section, error);
}
