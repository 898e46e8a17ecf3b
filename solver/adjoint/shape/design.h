/* Shape design: from variables to the moved grid, and from an adjoint back to their gradient. */
#ifndef UW_SHAPE_DESIGN_H
#define UW_SHAPE_DESIGN_H

#include "solver/adjoint/function.h"
#include "solver/adjoint/shape/body.h"

typedef struct uw_design uw_design;

/* Collective. `domain` must outlast the design; `profile` may be NULL. The grid's elasticity is set
 * up when it is first needed, and then kept. */
uw_status uw_design_create(const uw_domain *domain, const uw_shape_layout *layout,
                           uw_profile *profile, uw_design **design, uw_error *error);
void uw_design_destroy(uw_design *design);

const uw_body *uw_design_body(const uw_design *design);

/* Collective. Moves the walls (see uw_body_motion), always from the grid as given, deforms the
 * grid and computes `metrics`; call uw_flow_update next. A shape that would invert a cell is
 * refused with UW_ERROR_INPUT and the place, and then nothing has changed. */
uw_status uw_design_move(uw_design *design, const double *values, const double *displacement,
                         uw_metrics *metrics, uw_error *error);

/* Collective. The grid sensitivities dI/dX, dim per owned point, of a function whose adjoint at the
 * flow's current state and force is given. */
uw_status uw_grid_sensitivity(uw_flow *flow, const uw_reference *reference, uw_function function,
                              const double *force, const double *adjoint, double *x_bar,
                              uw_error *error);

/* Collective. Takes grid sensitivities through the mesh adjoint. Every rank gets `gradient`, per
 * variable, and `sensitivity`, dim per point of the surface, with respect to its displacement. */
uw_status uw_design_reverse(uw_design *design, const double *x_bar, double *gradient,
                            double *sensitivity, uw_error *error);

/* Collective. The transpose of that: the grid's motion, dim per owned point, along a direction in
 * the variables and displacements. Either may be NULL. */
uw_status uw_design_tangent(uw_design *design, const double *d_values, const double *d_displacement,
                            double *dx, uw_error *error);

#endif
