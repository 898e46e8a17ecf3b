/* Turns a surface's facets to face the flow. */
#ifndef UW_GENERATE_ORIENT_H
#define UW_GENERATE_ORIENT_H

#include "mesh/grid/generate/extrude.h"

/* Makes all facets run the way of the first. Refuses a surface in several pieces. */
uw_status uw_surface_align(uw_surface *surface, uw_error *error);

/* Reverses all facets if they face into the body. `origin` lies on the symmetry plane, if any. */
void uw_surface_face_outward(uw_surface *surface, uw_v3 origin);

#endif
