/* A grid round a half wing, lofted through its sections. The span runs along y, and z is up. */
#ifndef UW_GENERATE_WING_H
#define UW_GENERATE_WING_H

#include "mesh/grid/generate/layering.h"
#include "mesh/grid/generate/section.h"

/* The section's coordinates are turned nose-up by `twist` about their origin, multiplied by `chord`
 * and moved to `origin`. */
typedef struct {
  const uw_section *section;
  uw_v3 origin;
  double chord;
  double twist; /* degrees */
} uw_station;

/* Zero stands for the default in all but the stations. */
typedef struct {
  int station_count;
  const uw_station *stations; /* two or more, from the root outward */
  int64_t points;             /* roughly, in all; shared among the counts left unset; 300000 */
  int around;                 /* cells along a section, without the base; rounded up to even */
  int span;                   /* cells from the root to the last station */
  uw_layering layering; /* the length is the mean aerodynamic chord, and the far field 100 away */
} uw_wing;

typedef struct {
  double area, mean_chord; /* of the half wing, between its stations */
} uw_planform;

uw_planform uw_wing_planform(const uw_wing *wing);

/* Straight lines join the stations. Beyond the last, half a body of revolution closes the tip.
 * Makes a whole grid with the markers "wall", "farfield" and "symmetry".
 * Free `grid` whatever the status. */
uw_status uw_generate_wing(const uw_wing *wing, uw_grid *grid, uw_error *error);

#endif
