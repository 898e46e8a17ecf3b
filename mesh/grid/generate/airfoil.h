/* A C-grid round an airfoil section. */
#ifndef UW_GENERATE_AIRFOIL_H
#define UW_GENERATE_AIRFOIL_H

#include "mesh/grid/generate/layering.h"
#include "mesh/grid/generate/section.h"

/* Zero stands for the default throughout. */
typedef struct {
  int64_t points;       /* roughly, in all; shared among the counts left unset; 15000 */
  int around;           /* cells along the section; rounded up to even */
  int wake;             /* cells along the wake */
  double wake_angle;    /* of the far wake, in degrees, up to 30 either way */
  uw_layering layering; /* the length is the chord, and the far field 100 of them away */
} uw_airfoil;

/* Makes a whole grid with the markers "airfoil" (wall) and "farfield". A block of cells fills the
 * wake of a blunt trailing edge. Free `grid` whatever the status. */
uw_status uw_generate_airfoil(const uw_section *section, const uw_airfoil *airfoil, uw_grid *grid,
                              uw_error *error);

/* The same for a NACA section with a sharp trailing edge, such as "0012". */
uw_status uw_generate_naca(const char *digits, const uw_airfoil *airfoil, uw_grid *grid,
                           uw_error *error);

#endif
