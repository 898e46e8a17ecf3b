/* One rank's block rows of a square matrix. Ranks own consecutive rows, in rank order. */
#ifndef UW_PARALLEL_ROWS_H
#define UW_PARALLEL_ROWS_H

#include <stdint.h>

/* The fields mean what those of the public uw_matrix do, which the layers below it cannot see. */
typedef struct {
  int block;
  int32_t rows;
  const int64_t *row_start, *columns;
  const double *values;
} uw_rows;

/* Converts either way: UW_SAME_ROWS(uw_matrix, rows) or UW_SAME_ROWS(uw_rows, matrix). */
#define UW_SAME_ROWS(type, m) ((type){(m).block, (m).rows, (m).row_start, (m).columns, (m).values})

#endif
