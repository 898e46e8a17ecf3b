/* Second-order upwind fluxes: linear reconstruction to the face, then Roe's or Van Leer's flux. */
#ifndef UW_PHYSICS_UPWIND_H
#define UW_PHYSICS_UPWIND_H

#include "solver/flow/physics/roe.h"
#include "solver/flow/physics/van_leer.h"

/* Van Albada's limiter leaves alone differences whose square is well under this. Being fixed, it
 * acts on shocks on any grid, and less on smooth flow the finer the grid is. */
#define LIMITER_THRESHOLD 1e-3

/* The change along an edge, from the one that the slope predicts and the one between its ends. */
PURE real limited(real predicted, real across) {
  const real behind = 2 * predicted - across;
  return 2 * predicted * (behind * across + LIMITER_THRESHOLD) /
         (behind * behind + across * across + 2 * LIMITER_THRESHOLD);
}

/* Returns the adjoint of `predicted`. */
PURE real limited_reverse(real predicted, real across, real bar, real *across_bar) {
  const real behind = 2 * predicted - across;
  const real inverse = 1 / (behind * behind + across * across + 2 * LIMITER_THRESHOLD);
  const real share = (behind * across + LIMITER_THRESHOLD) * inverse;
  const real top_bar = 2 * predicted * bar * inverse;
  const real behind_bar = top_bar * (across - 2 * share * behind);
  *across_bar += top_bar * (behind - 2 * share * across) - behind_bar;
  return 2 * (bar * share + behind_bar);
}

/* Moves the gases of the two ends to the middle of the edge. */
PURE void reconstruct(const uw_physics *physics, const ends *e, const face *f, gas *a, gas *b) {
  EACH(v, MEAN) {
    const real across = PART(b, v) - PART(a, v);
    const real at_a = dot(e->near_a.slope[v], f->span), at_b = dot(e->near_b.slope[v], f->span);
    PART(a, v) += 0.5 * (physics->limiter ? limited(at_a, across) : at_a);
    PART(b, v) -= 0.5 * (physics->limiter ? limited(at_b, across) : at_b);
  }
}

/* Turns the adjoints of the gases at the middle into those at the ends. */
PURE void reconstruct_reverse(const uw_physics *physics, const ends *e, const face *f, gas *a_bar,
                              gas *b_bar, ends *bar, face *f_bar) {
  const gas a = gas_of(&e->a), b = gas_of(&e->b);
  EACH(v, MEAN) {
    const real *slope_a = e->near_a.slope[v], *slope_b = e->near_b.slope[v];
    real at_a_bar = 0.5 * PART(a_bar, v), at_b_bar = -0.5 * PART(b_bar, v);
    if (physics->limiter) {
      const real across = PART(&b, v) - PART(&a, v);
      real across_bar = ZERO;
      at_a_bar = limited_reverse(dot(slope_a, f->span), across, at_a_bar, &across_bar);
      at_b_bar = limited_reverse(dot(slope_b, f->span), across, at_b_bar, &across_bar);
      PART(a_bar, v) -= across_bar;
      PART(b_bar, v) += across_bar;
    }
    EACH(k, DIM) {
      bar->near_a.slope[v][k] += at_a_bar * f->span[k];
      bar->near_b.slope[v][k] += at_b_bar * f->span[k];
    }
    if (f_bar) EACH(k, DIM) f_bar->span[k] += at_a_bar * slope_a[k] + at_b_bar * slope_b[k];
  }
}

/* Sets the flux. */
PURE void upwind_flux(const uw_physics *physics, const ends *e, const face *f, real *flux) {
  gas a = gas_of(&e->a), b = gas_of(&e->b);
  reconstruct(physics, e, f, &a, &b);
  if (physics->scheme == UW_ROE)
    roe_flux(&a, &b, f, flux);
  else
    van_leer_flux(&a, &b, f, flux);
}

/* With `compact`, of the first-order flux. */
PURE void upwind_flux_reverse(const uw_physics *physics, bool compact, const ends *e, const face *f,
                              const real *flux_bar, ends *bar, face *f_bar) {
  gas a = gas_of(&e->a), b = gas_of(&e->b), a_bar, b_bar;
  if (!compact) reconstruct(physics, e, f, &a, &b);
  if (physics->scheme == UW_ROE)
    roe_flux_reverse(&a, &b, f, flux_bar, &a_bar, &b_bar, f_bar);
  else
    van_leer_flux_reverse(&a, &b, f, flux_bar, &a_bar, &b_bar, f_bar);
  if (!compact) reconstruct_reverse(physics, e, f, &a_bar, &b_bar, bar, f_bar);
  gas_reverse(&e->a, &a_bar, &bar->a);
  gas_reverse(&e->b, &b_bar, &bar->b);
}

#endif
