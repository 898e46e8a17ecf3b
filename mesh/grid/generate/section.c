#include "mesh/grid/generate/section.h"

#include "mesh/grid/generate/spacing.h"

/* Lengths below this, in chords, are the rounding of a coordinate file. */
static const double rounding = 2e-6;

static void reverse(uw_v3 *point, int count) {
  for (int a = 0, b = count - 1; a < b; a++, b--) {
    const uw_v3 kept = point[a];
    point[a] = point[b];
    point[b] = kept;
  }
}

static double extent_of(int count, const double *xy) {
  double low = INFINITY, high = -INFINITY;
  for (int k = 0; k < count; k++) {
    low = fmin(low, xy[2 * k]);
    high = fmax(high, xy[2 * k]);
  }
  return high - low;
}

static uw_v3 tail_of(const uw_section *s) {
  return uw_v3_blend(s->point[0], 0.5, s->point[s->count - 1]);
}

static int farthest_knot(const uw_section *s) {
  const uw_v3 tail = tail_of(s);
  int best = 0;
  for (int k = 1; k < s->count; k++)
    if (uw_v3_distance(s->point[k], tail) > uw_v3_distance(s->point[best], tail)) best = k;
  return best;
}

/* Drops the last points while they run across the chord, as those of a drawn base do. */
static void trim_base(uw_section *s) {
  const uw_v3 chord = uw_v3_sub(s->point[farthest_knot(s)], tail_of(s));
  while (s->count > 3) {
    const uw_v3 last = uw_v3_sub(s->point[s->count - 2], s->point[s->count - 1]);
    if (uw_v3_angle(last, chord) < 1.2) break;
    s->count--;
  }
}

static double twice_area(const uw_section *s) {
  double sum = 0;
  for (int k = 2; k < s->count; k++)
    sum +=
        uw_v3_cross(uw_v3_sub(s->point[k - 1], s->point[0]), uw_v3_sub(s->point[k], s->point[0])).z;
  return sum;
}

static bool straddles(const uw_v3 *line, const uw_v3 *ends) {
  const uw_v3 along = uw_v3_sub(line[1], line[0]);
  return uw_v3_cross(along, uw_v3_sub(ends[0], line[0])).z *
             uw_v3_cross(along, uw_v3_sub(ends[1], line[0])).z <
         0;
}

static uw_status check_simple(const uw_section *s, uw_error *error) {
  for (const uw_v3 *a = s->point; a + 1 < s->point + s->count; a++)
    for (const uw_v3 *b = a + 2; b + 1 < s->point + s->count; b++)
      if (straddles(a, b) && straddles(b, a))
        return UW_FAIL(error, UW_ERROR_INPUT, "the section crosses itself near (%g, %g)", a->x,
                       a->y);
  return UW_OK;
}

static double turn_at(const uw_section *s, int k) {
  if (k == 0 || k == s->count - 1) return 0;
  return uw_v3_angle(uw_v3_sub(s->point[k], s->point[k - 1]),
                     uw_v3_sub(s->point[k + 1], s->point[k]));
}

static bool is_corner(const uw_section *s, int k) {
  return turn_at(s, k) > fmax(0.1, 8 * fmax(turn_at(s, k - 1), turn_at(s, k + 1)));
}

/* Natural splines between the corners, by elimination of their tridiagonal system. */
static void fit_spline(uw_section *s, double *upper) {
  for (int k = 1; k < s->count; k++)
    s->arc[k] = s->arc[k - 1] + uw_v3_distance(s->point[k], s->point[k - 1]);
  for (int k = 1; k < s->count - 1; k++) {
    if (is_corner(s, k)) continue;
    const double before = s->arc[k] - s->arc[k - 1], after = s->arc[k + 1] - s->arc[k];
    const uw_v3 kink = uw_v3_sub(uw_v3_unit(uw_v3_sub(s->point[k + 1], s->point[k])),
                                 uw_v3_unit(uw_v3_sub(s->point[k], s->point[k - 1])));
    const double pivot = 2 * (before + after) - before * upper[k - 1];
    upper[k] = after / pivot;
    s->bend[k] = uw_v3_step(uw_v3_scale(6 / pivot, kink), -before / pivot, s->bend[k - 1]);
  }
  for (int k = s->count - 2; k > 0; k--)
    s->bend[k] = uw_v3_step(s->bend[k], -upper[k], s->bend[k + 1]);
}

static uw_v3 point_at(const uw_section *s, double arc) {
  int k = 0;
  for (int high = s->count - 1; high - k > 1;) {
    const int middle = (k + high) / 2;
    *(s->arc[middle] <= arc ? &k : &high) = middle;
  }
  const double h = s->arc[k + 1] - s->arc[k], b = (arc - s->arc[k]) / h, a = 1 - b;
  const uw_v3 bend =
      uw_v3_step(uw_v3_scale(a * a * a - a, s->bend[k]), b * b * b - b, s->bend[k + 1]);
  return uw_v3_step(uw_v3_blend(s->point[k], b, s->point[k + 1]), h * h / 6, bend);
}

static void find_nose(uw_section *s, int knot) {
  const uw_v3 tail = tail_of(s);
  double low = s->arc[knot - 1], high = s->arc[knot + 1];
  for (int k = 0; k < 50; k++) {
    const double a = (2 * low + high) / 3, b = (low + 2 * high) / 3;
    if (uw_v3_distance(point_at(s, a), tail) < uw_v3_distance(point_at(s, b), tail))
      low = a;
    else
      high = b;
  }
  /* Snapping to the knot keeps a symmetric section's grid symmetric to round-off. */
  s->nose = fabs(low - s->arc[knot]) < rounding * s->arc[knot] ? s->arc[knot] : low;
  s->chord = uw_v3_distance(point_at(s, s->nose), tail);
}

/* Brings the points into the order and form that uw_section describes. */
static uw_status gather_points(int count, const double *xy, uw_section *s, uw_error *error) {
  const double extent = extent_of(count, xy);
  for (int k = 0; k < count; k++) {
    const uw_v3 p = {xy[2 * k], xy[2 * k + 1], 0};
    if (!isfinite(p.x + p.y))
      return UW_FAIL(error, UW_ERROR_INPUT, "point %d of the section is not finite", k + 1);
    if (s->count == 0 || uw_v3_distance(p, s->point[s->count - 1]) > 1e-3 * rounding * extent)
      s->point[s->count++] = p;
  }
  for (int end = 0; end < 2 && s->count > 4; end++) {
    trim_base(s);
    reverse(s->point, s->count);
  }
  if (s->count < 5)
    return UW_FAIL(error, UW_ERROR_INPUT, "a section needs 5 distinct points, not %d", s->count);
  if (twice_area(s) < 0) reverse(s->point, s->count);
  s->base = uw_v3_distance(s->point[0], s->point[s->count - 1]);
  if (s->base < rounding * extent) {
    s->point[0] = s->point[s->count - 1] = tail_of(s);
    s->base = 0;
  }
  if (twice_area(s) <= rounding * extent * extent)
    return UW_FAIL(error, UW_ERROR_INPUT, "the section has no thickness");
  return check_simple(s, error);
}

uw_status uw_section_fit(int count, const double *xy, uw_pool *pool, uw_section *section,
                         uw_error *error) {
  *section = (uw_section){.point = UW_NEW(pool, uw_v3, count),
                          .bend = UW_NEW(pool, uw_v3, count),
                          .arc = UW_NEW(pool, double, count)};
  double *work = UW_NEW(pool, double, count);
  UW_TRY(uw_pool_check(pool, error));
  UW_TRY(gather_points(count, xy, section, error));
  const int knot = farthest_knot(section);
  if (knot == 0 || knot == section->count - 1 || section->point[knot].x >= tail_of(section).x)
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "the section must start and end at its trailing edge, with the nose towards -x");
  fit_spline(section, work);
  find_nose(section, knot);
  uw_pool_release(pool, work);
  return UW_OK;
}

uw_status uw_section_sample(const uw_section *section, int intervals, double nose, double tail,
                            uw_v3 *point, uw_error *error) {
  UW_SCRATCH(scratch);
  double *t = UW_NEW(&scratch, double, intervals + 1);
  UW_TRY(uw_pool_check(&scratch, error));
  uw_space_between(intervals, tail / intervals, nose / intervals, t);
  const double end = section->arc[section->count - 1];
  for (int k = 1; k <= intervals; k++) {
    point[k] = point_at(section, t[k] * section->nose);
    point[2 * intervals - k] = point_at(section, end - t[k] * (end - section->nose));
  }
  point[0] = section->point[0];
  point[2 * intervals] = section->point[section->count - 1];
  return UW_OK;
}
