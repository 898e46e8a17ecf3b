#include "solver/linear/amg/probe.h"

#include "kernels/dissipation.h"
#include "kernels/random.h"
#include "kernels/vector.h"

#include <math.h>

static const double least_compensation = 0.3, most_compensation = 3;

/* The error is the response to a random residual, so that it is scaled as the unknowns are. */
static double growth_of(const uw_amg *amg, int l, int steps, bool whole_cycle) {
  const uw_level *level = &amg->levels[l];
  const uw_numbering *n = &level->matrix.numbering;
  const int64_t block = level->matrix.local.block, length = n->owned * block;
  const uw_engine *engine = &amg->context->engine;
#pragma omp parallel for num_threads(uw_threads_for(engine, 8.0 * length)) schedule(static)
  for (int64_t k = 0; k < length; k++) level->b[k] = uw_random(l, n->first * block + k);
  uw_amg_smooth(amg, l, 1, level->b, level->x, true);
  uw_vector_sum(engine, length, 0, NULL, 0, NULL, level->b);
  double before = 0;
  for (int step = 1; step < steps; step++) {
    if (step == steps - 1) before = uw_norm(amg->context, length, level->x);
    (whole_cycle ? uw_amg_improve : uw_amg_smooth)(amg, l, 1, level->b, level->x, false);
  }
  const double after = uw_norm(amg->context, length, level->x);
  return after == 0 ? 0 : isfinite(after) ? after / before : INFINITY;
}

double uw_amg_cycle_growth(const uw_amg *amg, int steps) {
  return growth_of(amg, 0, steps, true);
}

uw_status uw_amg_calm_smoother(uw_amg *amg, int l, uw_probe probe, double *growth,
                               uw_error *error) {
  uw_level *level = &amg->levels[l];
  double least = *growth = level->direct ? 0 : growth_of(amg, l, probe.steps, false);
  double best = level->compensation;
  while (least > probe.harmless && level->compensation < most_compensation) {
    level->compensation =
        fmin(fmax(2 * level->compensation, least_compensation), most_compensation);
    UW_TRY(uw_amg_update_smoother(amg, l, error));
    const double now = growth_of(amg, l, probe.steps, false);
    if (now >= 0.9 * least && now > probe.harmless) continue;
    least = now;
    best = level->compensation;
  }
  if (best == level->compensation) return UW_OK;
  level->compensation = best;
  return uw_amg_update_smoother(amg, l, error);
}

uw_status uw_amg_lacking_dissipation(const uw_amg *amg, double floor, double *share,
                                     uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_distributed *d = &amg->levels[0].matrix;
  float *missing = UW_NEW(&scratch, float, uw_entries(&d->local.pattern));
  UW_TRY(uw_agree_allocated(amg->context->comm, &scratch, error));
  const uw_dissipation_count count =
      uw_dissipation_measure(&amg->context->engine, &d->local, d->numbering.owned, floor, missing);
  double sums[2] = {count.lacking, count.edges};
  uw_sum(amg->context, 2, sums);
  *share = sums[1] > 0 ? sums[0] / sums[1] : 0;
  return UW_OK;
}
