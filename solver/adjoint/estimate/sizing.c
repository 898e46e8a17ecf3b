#include "solver/adjoint/estimate/sizing.h"

#include "mesh/grid/vector3.h"

/* The scheme's order, and how far one new grid may depart from the old. */
static const double order = 2, finest_ratio = 0.125, coarsest_ratio = 2, wanted_share = 0.25;

static double sum_over_ranks(const uw_domain *d, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, d->comm);
  return value;
}

/* Shrinking the edges round a point by a ratio r leaves r^order of its error and takes r^-dim
 * points. The fewest points are needed when each new one carries the same error, `level`. */
static double ratio_for(const uw_domain *d, double level, double part) {
  if (part == 0) return coarsest_ratio;
  return fmin(fmax(pow(level / fabs(part), 1 / (order + d->dim)), finest_ratio), coarsest_ratio);
}

static double find_level(const uw_domain *d, const double *field) {
  double total = 0;
  for (int32_t p = 0; p < d->owned; p++) total += fabs(field[p]);
  total = sum_over_ranks(d, total);
  double low = log(1e-8 / (double)d->total_points), high = 0;
  for (int step = 0; step < 24; step++) {
    const double middle = (low + high) / 2, level = total * exp(middle);
    double left = 0;
    for (int32_t p = 0; p < d->owned; p++)
      left += fabs(field[p]) * pow(ratio_for(d, level, field[p]), order);
    *(sum_over_ranks(d, left) > wanted_share * total ? &high : &low) = middle;
  }
  return total * exp(low);
}

uw_status uw_size_field(const uw_domain *domain, const double *x, const double *field, double *size,
                        uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = domain;
  int32_t *edges = UW_NEW(&scratch, int32_t, d->owned);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  for (int32_t p = 0; p < d->owned; p++) size[p] = 0;
  for (int32_t e = 0; e < d->edges; e++) {
    const int32_t *end = d->edge[e];
    const double length =
        uw_v3_norm(uw_v3_sub(uw_v3_load(d->dim, x, end[0]), uw_v3_load(d->dim, x, end[1])));
    for (int k = 0; k < 2 && end[k] < d->owned; k++) size[end[k]] += length, edges[end[k]]++;
  }
  const double level = find_level(d, field);
  for (int32_t p = 0; p < d->owned; p++) size[p] *= ratio_for(d, level, field[p]) / edges[p];
  return UW_OK;
}
