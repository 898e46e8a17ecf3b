/* The matrices of the kernel benchmarks: those of a cube of points with six unknowns each. */
#ifndef UW_PERF_LATTICE_H
#define UW_PERF_LATTICE_H

#include <stdint.h>

enum { UW_LATTICE_BLOCK = 6, UW_LATTICE_AREA = 36, UW_LATTICE_WIDEST = 25 };

/* A reach of 1 gives the 7 points of A1, and 2 the 25 points of A. */
typedef struct {
  int side, reach;
  int32_t points;
  double blocks[UW_LATTICE_WIDEST][UW_LATTICE_AREA]; /* the diagonal's first */
} uw_lattice;

uw_lattice uw_lattice_of_side(int side, int reach);

/* The smallest cube whose values take `bytes`, at `value_size` bytes each. */
uw_lattice uw_lattice_of_size(double bytes, int value_size, int reach);

/* Sets the ascending columns of a block row and, unless NULL, its values. Returns their number. */
int uw_lattice_row(const uw_lattice *lattice, int32_t point, int32_t *columns, double *values);

#endif
