/* Measures what the hierarchy does to an error, and mends smoothers that amplify it. All
 * functions are collective. */
#ifndef UW_LINEAR_AMG_PROBE_H
#define UW_LINEAR_AMG_PROBE_H

#include "solver/linear/amg/amg.h"

/* Growth is the factor by which the last of some steps changes the error's norm. */
typedef struct {
  int steps;
  double harmless; /* the most growth that needs no remedy */
} uw_probe;

double uw_amg_cycle_growth(const uw_amg *amg, int steps);

/* Raises the level's compensation for as long as its smoother amplifies and that helps.
 * `growth` gets what the smoother did before. */
uw_status uw_amg_calm_smoother(uw_amg *amg, int l, uw_probe probe, double *growth, uw_error *error);

/* Whether GMRES with the cycle soon solves A1 z = r, for an `r` as the caller's vectors lie. */
uw_status uw_amg_solves_a1(uw_amg *amg, const double *r, bool *solves, uw_error *error);

/* The share of A1's edges that have under half of this floor of dissipation. */
uw_status uw_amg_lacking_dissipation(const uw_amg *amg, double floor, double *share,
                                     uw_error *error);

#endif
