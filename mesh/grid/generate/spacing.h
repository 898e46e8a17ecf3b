/* Smooth distributions of points along a line. */
#ifndef UW_GENERATE_SPACING_H
#define UW_GENERATE_SPACING_H

/* Sets t[0 .. intervals], rising from 0 to 1, with end intervals near `first` and `last`
 * (hyperbolic-tangent stretching). Ends too wide for that keep their ratio. */
void uw_space_between(int intervals, double first, double last, double *t);

/* Sets height[0 .. intervals], rising from 0 to `total`, with height[1] = first. Intervals grow
 * geometrically, and at twice that rate beyond `near`. They are even if `first` is too wide. */
void uw_space_outward(int intervals, double first, double near, double total, double *height);

/* The wall distance, over the length that `reynolds` is based on, at which a turbulent flat plate
 * has this y+ at a tenth of that length. */
double uw_wall_spacing(double reynolds, double yplus);

#endif
