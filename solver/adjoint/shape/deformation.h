/* Carries a motion of the walls into the grid, by linear elasticity. The map is linear and always
 * starts from the grid as given, so one set-up serves every shape and the mesh adjoint. */
#ifndef UW_SHAPE_DEFORMATION_H
#define UW_SHAPE_DEFORMATION_H

#include "mesh/grid/domain.h"

typedef struct uw_deformation uw_deformation;

/* Collective. The domain must have a wall. `profile` may be NULL. */
uw_status uw_deformation_create(const uw_domain *domain, uw_profile *profile,
                                uw_deformation **deformation, uw_error *error);
void uw_deformation_destroy(uw_deformation *deformation);

/* Collective. From dim values per point of the wall, to dim per owned point. */
uw_status uw_deformation_apply(uw_deformation *deformation, const double *wall_motion,
                               double *motion, uw_error *error);

/* Collective. The transpose; every rank gets all of `wall_bar`. What is not finite, as after a
 * failed adjoint, gives a result that is not. */
uw_status uw_deformation_reverse(uw_deformation *deformation, const double *motion_bar,
                                 double *wall_bar, uw_error *error);

/* Of the last solve. */
int uw_deformation_iterations(const uw_deformation *deformation);

#endif
