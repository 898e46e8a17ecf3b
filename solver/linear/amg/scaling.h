/* Scaling for a matrix that floats cannot hold, or whose equations and unknowns are in unrelated
 * units. The factors are the same at all points, so they commute with the transfers. */
#ifndef UW_LINEAR_AMG_SCALING_H
#define UW_LINEAR_AMG_SCALING_H

#include <stdbool.h>

/* `largest` is the greatest magnitude at each place of a block, row by row. Sets powers of two per
 * equation and per unknown that level its diagonal and balance the rest about it. Returns whether
 * the matrix needs them. */
bool uw_choose_scales(int block, const double *largest, double *row_scale, double *column_scale);

#endif
