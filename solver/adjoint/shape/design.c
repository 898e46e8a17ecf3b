#include "solver/adjoint/shape/design.h"

#include "solver/adjoint/shape/deformation.h"
#include "solver/adjoint/shape/elasticity.h"

#include <math.h>
#include <string.h>

struct uw_design {
  uw_body body; /* its pool holds the design */
  uw_profile *profile;
  uw_deformation *deformation; /* NULL until it is needed */
};

uw_status uw_design_create(const uw_domain *domain, const uw_shape_layout *layout,
                           uw_profile *profile, uw_design **design, uw_error *error) {
  uw_body body;
  uw_status status = uw_body_create(domain, layout, &body, error);
  if (status == UW_OK) {
    *design = UW_NEW(&body.pool, uw_design, 1);
    status = uw_agree_allocated(domain->comm, &body.pool, error);
  }
  if (status == UW_OK) {
    **design = (uw_design){.body = body, .profile = profile};
  } else {
    uw_body_free(&body);
    *design = NULL;
  }
  return status;
}

void uw_design_destroy(uw_design *design) {
  if (!design) return;
  uw_deformation_destroy(design->deformation);
  uw_body body = design->body;
  uw_body_free(&body);
}

const uw_body *uw_design_body(const uw_design *design) {
  return &design->body;
}

static uw_status need_deformation(uw_design *design, uw_error *error) {
  if (design->deformation) return UW_OK;
  return uw_deformation_create(design->body.domain, design->profile, &design->deformation, error);
}

static uw_status spread(uw_design *design, const double *wall_motion, double *motion,
                        uw_error *error) {
  const uw_domain *d = design->body.domain;
  bool moves = false;
  for (int32_t k = 0; k < d->dim * d->wall.points; k++) {
    if (!isfinite(wall_motion[k]))
      return UW_FAIL(error, UW_ERROR_INPUT, "a shape variable or displacement is not finite");
    moves |= wall_motion[k] != 0;
  }
  for (int32_t k = 0; k < d->dim * d->owned; k++) motion[k] = 0;
  if (!moves) return UW_OK;
  UW_TRY(need_deformation(design, error));
  return uw_deformation_apply(design->deformation, wall_motion, motion, error);
}

uw_status uw_design_move(uw_design *design, const double *values, const double *displacement,
                         uw_metrics *metrics, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = design->body.domain;
  const size_t length = (size_t)d->dim * d->owned;
  double *wall_motion = UW_NEW(&scratch, double, d->dim * d->wall.points);
  double *x = UW_NEW(&scratch, double, d->dim * d->points),
         *before = UW_NEW(&scratch, double, length);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  uw_body_motion(&design->body, values, displacement, wall_motion);
  UW_TRY(spread(design, wall_motion, x, error));
  for (size_t k = 0; k < length; k++) x[k] += d->x[k];
  uw_halo_forward(d->halo, d->dim, x);
  uw_status status = uw_agree(d->comm, uw_check_corners(d, x, error), error);
  if (status == UW_OK) {
    memcpy(before, metrics->x, length * sizeof *x);
    status = uw_metrics_compute(d, x, metrics, error);
    if (status != UW_OK) uw_metrics_compute(d, before, metrics, &(uw_error){0});
  }
  if (status == UW_OK) uw_body_keep(&design->body, values, wall_motion);
  if (status == UW_ERROR_INPUT) uw_error_prefix(error, "this shape is refused");
  return status;
}

uw_status uw_design_reverse(uw_design *design, const double *x_bar, double *gradient,
                            double *sensitivity, uw_error *error) {
  UW_TRY(need_deformation(design, error));
  UW_TRY(uw_deformation_reverse(design->deformation, x_bar, sensitivity, error));
  uw_body_reverse(&design->body, sensitivity, gradient);
  return UW_OK;
}

uw_status uw_design_tangent(uw_design *design, const double *d_values, const double *d_displacement,
                            double *dx, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = design->body.domain;
  double *wall_motion = UW_NEW(&scratch, double, d->dim * d->wall.points);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  uw_body_tangent(&design->body, d_values, d_displacement, wall_motion);
  return spread(design, wall_motion, dx, error);
}
