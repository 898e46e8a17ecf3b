/* A check of generated grids that shares no code with the generators. */
#ifndef UW_TESTS_AUDIT_H
#define UW_TESTS_AUDIT_H

#include "mesh/grid/grid.h"

/* Asserts that every point is used, every cell has positive volume, and every side of a cell meets
 * one other cell or one outward marked face. Returns the volume. */
double uw_audit(const uw_grid *grid);

#endif
