/* Convection and diffusion of the Spalart-Allmaras variable: first-order upwind, and thin shear
 * layer. The equation is the model's own, times density, so each end of an edge gets its own term
 * and a uniform value stays uniform however far continuity is from being met. */
#ifndef UW_PHYSICS_TRANSPORT_H
#define UW_PHYSICS_TRANSPORT_H

#include "solver/flow/physics/face.h"

#define SA_SIGMA (2.0 / 3)
#define SA_CB2 0.622
#define SA_CN1 16.0
#define TRANSPORT_SPEED_WIDTH 1e-5 /* of the free stream's speed of sound */

typedef struct {
  real change, un, speed;
  real working, chi, negative; /* `negative` is the model's fn, 1 for positive values */
  real shape, conductance, diffusivity, bias;
  real at_a, at_b; /* each end's term over its density and the change */
} transport_terms;

PURE transport_terms transport_terms_of(const state *a, const state *b, const face *f) {
  transport_terms t;
  t.change = b->nt - a->nt;
  t.un = 0.5 * (dot(a->u, f->normal) + dot(b->u, f->normal));
  t.speed = soft_abs(t.un, TRANSPORT_SPEED_WIDTH * f->area);
  const real nu = 0.5 * (a->nu + b->nu);
  t.working = 0.5 * UW_TURBULENCE_SCALE * (a->nt + b->nt);
  t.chi = -larger(-t.working, ZERO) / nu;
  const real cube = t.chi * t.chi * t.chi;
  t.negative = (SA_CN1 + cube) / (SA_CN1 - cube);
  t.shape = f->area * f->area * f->reach * (1 / SA_SIGMA);
  t.conductance = f->viscosity * t.shape;
  t.diffusivity = nu + t.working * t.negative;
  t.bias = 0.5 * SA_CB2 * UW_TURBULENCE_SCALE * t.change;
  t.at_a = 0.5 * (t.un - t.speed) - t.conductance * (t.diffusivity + t.bias);
  t.at_b = 0.5 * (t.un + t.speed) + t.conductance * (t.diffusivity - t.bias);
  return t;
}

/* Sets the terms in the residuals of the two ends. */
PURE void transport(const state *a, const state *b, const face *f, real *terms) {
  const transport_terms t = transport_terms_of(a, b, f);
  terms[0] = a->rho * t.at_a * t.change;
  terms[1] = b->rho * t.at_b * t.change;
}

PURE void transport_reverse(const state *a, const state *b, const face *f, const real *terms_bar,
                            state *a_bar, state *b_bar, face *f_bar) {
  const transport_terms t = transport_terms_of(a, b, f);
  a_bar->rho += terms_bar[0] * t.at_a * t.change;
  b_bar->rho += terms_bar[1] * t.at_b * t.change;
  const real of_a = terms_bar[0] * a->rho, of_b = terms_bar[1] * b->rho;
  const real sum = (of_a + of_b) * t.change, difference = (of_b - of_a) * t.change;
  const real change_bar =
      of_a * t.at_a + of_b * t.at_b - sum * t.conductance * (0.5 * SA_CB2 * UW_TURBULENCE_SCALE);
  const real diffusivity_bar = difference * t.conductance;
  /* chi times the slope of fn */
  const real steepness = 1.5 * (t.negative * t.negative - 1);
  const real nt_bar = 0.5 * UW_TURBULENCE_SCALE * diffusivity_bar * (t.negative + steepness);
  const real nu_bar = 0.5 * diffusivity_bar * (1 - t.chi * steepness);
  a_bar->nt += nt_bar - change_bar;
  b_bar->nt += nt_bar + change_bar;
  a_bar->nu += nu_bar;
  b_bar->nu += nu_bar;
  const real per_speed = 0.5 * difference / t.speed, un_bar = 0.5 * sum + per_speed * t.un;
  EACH(k, DIM) {
    a_bar->u[k] += 0.5 * un_bar * f->normal[k];
    b_bar->u[k] += 0.5 * un_bar * f->normal[k];
  }
  if (!f_bar) return;
  const real conductance_bar = difference * t.diffusivity - sum * t.bias;
  const real shape_bar = conductance_bar * f->viscosity * (1 / SA_SIGMA);
  EACH(k, DIM) f_bar->normal[k] += 0.5 * un_bar * (a->u[k] + b->u[k]);
  f_bar->viscosity += conductance_bar * t.shape;
  f_bar->reach += shape_bar * f->area * f->area;
  f_bar->area += f->area * (2 * shape_bar * f->reach +
                            TRANSPORT_SPEED_WIDTH * TRANSPORT_SPEED_WIDTH * per_speed);
}

#endif
