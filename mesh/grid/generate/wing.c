/* The surface is one structured patch. Its rows run from the middle of the base over the upper side
 * to the nose. Its columns run out along the upper side, round the tip and back along the lower. */
#include "mesh/grid/generate/wing.h"

#include "mesh/grid/generate/patches.h"
#include "mesh/grid/generate/spacing.h"

/* Spacings in mean spacings: at a section's ends, at the root, and the least at the tip. */
static const double nose_spacing = 0.1, tail_spacing = 0.1, root_spacing = 1.4, tip_spacing = 0.08;

typedef struct {
  uw_wing wing;
  int base, tip; /* cells on half the base, and round the tip */
  int row;       /* points in a row */
  uw_v3 *loops;  /* per station: the upper row, then the lower */
  double *y;     /* of the rows, from the root */
  uw_v3 *x;
} loft;

uw_planform uw_wing_planform(const uw_wing *wing) {
  double area = 0, moment = 0;
  for (const uw_station *s = wing->stations; s + 1 < wing->stations + wing->station_count; s++) {
    const double a = s[0].chord * s[0].section->chord, b = s[1].chord * s[1].section->chord;
    const double width = s[1].origin.y - s[0].origin.y;
    area += width * (a + b) / 2;
    moment += width * (a * a + a * b + b * b) / 3;
  }
  return (uw_planform){area, moment / area};
}

static uw_status check_stations(const uw_wing *w, uw_error *error) {
  if (w->station_count < 2)
    return UW_FAIL(error, UW_ERROR_INPUT, "a wing needs two stations, not %d", w->station_count);
  for (int k = 0; k < w->station_count; k++) {
    const uw_station *s = &w->stations[k];
    if (!(s->chord > 0) || !isfinite(s->chord + uw_v3_norm(s->origin)) || !(fabs(s->twist) < 45))
      return UW_FAIL(
          error, UW_ERROR_INPUT,
          "station %d needs a finite place, a positive chord and a twist under 45 degrees", k + 1);
    if (k > 0 && s->origin.y <= s[-1].origin.y)
      return UW_FAIL(error, UW_ERROR_INPUT, "station %d is not outboard of station %d", k + 1, k);
    if ((s->section->base > 0) != (w->stations->section->base > 0))
      return UW_FAIL(error, UW_ERROR_INPUT,
                     "stations 1 and %d mix a sharp and a blunt trailing edge", k + 1);
  }
  return UW_OK;
}

static uw_status choose_sizes(loft *l, uw_error *error) {
  uw_wing *w = &l->wing;
  const double points = w->points ? (double)w->points : 300000;
  if (points < 2000 || points > 1e10)
    return UW_FAIL(error, UW_ERROR_INPUT, "%.0f points are outside 2000 to ten billion", points);
  const double layers = w->layering.inviscid ? 0.5 * cbrt(points) : 0.75 * cbrt(points + 15000);
  if (!w->layering.layers) w->layering.layers = (int)lround(layers);
  /* There are 3.6 times as many cells round the wing as along it. */
  const double unit = sqrt(points / (w->layering.layers + 1) / 3.6);
  l->tip = 2 * (int)fmax(2, round(unit / 9));
  l->base = w->stations->section->base > 0 ? (int)fmax(1, round(unit / 30)) : 0;
  if (!w->around) w->around = (int)ceil(3.6 * unit) - 2 * l->base;
  if (!w->span) w->span = (int)fmax(ceil(unit) - l->tip / 2.0, w->station_count + 1);
  if (w->around < 8 || w->span < w->station_count || (double)w->around * w->span > 1e8)
    return UW_FAIL(error, UW_ERROR_INPUT,
                   "%d cells round the wing and %d along it: they need at least 8 and %d, and at "
                   "most 1e8 together",
                   w->around, w->span, w->station_count);
  w->around += w->around % 2;
  l->row = l->base + w->around / 2 + 1;
  const double chord = uw_wing_planform(w).mean_chord;
  return uw_layering_complete(&w->layering, chord, 0.4 * chord / w->around, 100 * chord, 0.2,
                              error);
}

static uw_v3 place(const uw_station *s, uw_v3 p) {
  const double c = cos(s->twist * M_PI / 180), n = sin(s->twist * M_PI / 180);
  return uw_v3_step(s->origin, s->chord, (uw_v3){c * p.x + n * p.y, 0, c * p.y - n * p.x});
}

static uw_status sample_stations(const loft *l, uw_v3 *work, uw_error *error) {
  const int n = l->wing.around;
  for (int k = 0; k < l->wing.station_count; k++) {
    const uw_station *s = &l->wing.stations[k];
    UW_TRY(uw_section_sample(s->section, n / 2, nose_spacing, tail_spacing, work, error));
    uw_v3 *upper = l->loops + 2 * k * l->row, *lower = upper + l->row;
    for (int i = 0; i < l->row; i++) {
      const int along = i > l->base ? i - l->base : 0;
      const double inward = i < l->base ? 0.5 - 0.5 * i / l->base : 0;
      upper[i] = place(s, uw_v3_blend(work[along], inward, work[n - along]));
      lower[i] = place(s, uw_v3_blend(work[n - along], inward, work[along]));
    }
  }
  return UW_OK;
}

/* Stretches the rows towards the tip, then shifts them so that one lies on each station. */
static void space_rows(loft *l) {
  const uw_wing *w = &l->wing;
  const double root = w->stations->origin.y;
  const double width = w->stations[w->station_count - 1].origin.y - root;
  uw_space_between(w->span, root_spacing / w->span, tip_spacing / w->span, l->y);
  for (int j = 0; j <= w->span; j++) l->y[j] = root + width * l->y[j];
  double was = root; /* where the row on the last station lay before it was shifted */
  for (int k = 1, from = 0; k < w->station_count; k++) {
    const double target = w->stations[k].origin.y;
    int to = from + 1;
    while (to < w->span - (w->station_count - 1 - k) && l->y[to] + l->y[to + 1] < 2 * target) to++;
    const double scale = (target - l->y[from]) / (l->y[to] - was), origin = was;
    was = l->y[to];
    for (int j = from + 1; j <= to; j++) l->y[j] = l->y[from] + scale * (l->y[j] - origin);
    from = to;
  }
}

/* Fills column i of the patch. */
static void loft_column(const loft *l, int i) {
  const uw_wing *w = &l->wing;
  const int last = 2 * w->span + l->tip;
  for (int j = 0, k = 0; j <= w->span; j++) {
    while (k < w->station_count - 2 && l->y[j] > w->stations[k + 1].origin.y) k++;
    const double inner = w->stations[k].origin.y, outer = w->stations[k + 1].origin.y;
    const double t = (l->y[j] - inner) / (outer - inner);
    const uw_v3 *upper = l->loops + 2 * k * l->row + i, *lower = upper + l->row;
    l->x[i + j * l->row] = uw_v3_blend(upper[0], t, upper[2 * l->row]);
    l->x[i + (last - j) * l->row] = uw_v3_blend(lower[0], t, lower[2 * l->row]);
  }
  uw_v3 *tip = l->x + i + w->span * l->row;
  const uw_v3 middle = uw_v3_blend(tip[0], 0.5, tip[l->tip * l->row]);
  /* The cap goes on in the direction of the span. Straight out, it would leave a crease behind a
   * swept leading edge, whose crushed cells are slow to converge. */
  const uw_v3 before = uw_v3_blend(tip[-l->row], 0.5, tip[(l->tip + 1) * l->row]);
  const uw_v3 up = uw_v3_sub(tip[0], middle), along = uw_v3_sub(middle, before);
  const uw_v3 out = uw_v3_step((uw_v3){0}, uw_v3_norm(up) / along.y, along);
  for (int j = 1; j < l->tip; j++) {
    const double angle = M_PI * j / l->tip;
    tip[j * l->row] = uw_v3_step(uw_v3_step(middle, cos(angle), up), sin(angle), out);
  }
}

uw_status uw_generate_wing(const uw_wing *wing, uw_grid *grid, uw_error *error) {
  UW_SCRATCH(pool);
  *grid = (uw_grid){.dim = 3};
  loft l = {.wing = *wing};
  UW_TRY(check_stations(wing, error));
  UW_TRY(choose_sizes(&l, error));
  const int rows = 2 * l.wing.span + l.tip + 1;
  l.loops = UW_NEW(&pool, uw_v3, 2 * wing->station_count * l.row);
  l.y = UW_NEW(&pool, double, l.wing.span + 1);
  l.x = UW_NEW(&pool, uw_v3, rows * l.row);
  uw_v3 *work = UW_NEW(&pool, uw_v3, l.wing.around + 1);
  UW_TRY(uw_pool_check(&pool, error));
  UW_TRY(sample_stations(&l, work, error));
  space_rows(&l);
  for (int i = 0; i < l.row; i++) loft_column(&l, i);
  uw_surface surface;
  UW_TRY(uw_join_patches(1, &(uw_surface_patch){l.row, rows, (const double *)l.x}, 1, &pool,
                         &surface, error));
  return uw_extrude(&surface, &l.wing.layering, grid, error);
}
