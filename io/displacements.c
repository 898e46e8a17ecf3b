#include "io/displacements.h"

#include "io/file/fields.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  int64_t number, line; /* where the table has it, or 0 */
  int32_t index;
} wall_point;

static int by_number(const void *a, const void *b) {
  const int64_t p = ((const wall_point *)a)->number, q = ((const wall_point *)b)->number;
  return (p > q) - (p < q);
}

static uw_status read_row(uw_input *in, int dim, int32_t count, wall_point *points,
                          double *displacement) {
  static const char *const names[] = {"dx", "dy", "dz"};
  wall_point key = {0};
  double number;
  UW_TRY(uw_field_real(in, "a point's number", &number));
  if (number >= 0 && number < 0x1p53) key.number = (int64_t)number;
  wall_point *point = bsearch(&key, points, count, sizeof key, by_number);
  if (!point || (double)key.number != number)
    return UW_BAD_INPUT(in, "point %.15g is not on a wall; use the numbers in surface.csv", number);
  if (point->line)
    return UW_BAD_INPUT(in, "point %.15g stands on line %lld too", number, (long long)point->line);
  point->line = in->line;
  for (int k = 0; k < dim; k++)
    UW_TRY(uw_field_real(in, names[k], &displacement[(size_t)dim * point->index + k]));
  if (dim == 2 && uw_has_field(in)) {
    UW_TRY(uw_field_real(in, "dz", &number));
    if (number != 0) return UW_BAD_INPUT(in, "the mesh is 2D, so dz must be 0 or left out");
  }
  return uw_end_record(in);
}

uw_status uw_displacements_read(const char *path, int dim, int32_t count, const int64_t *number,
                                double *displacement, uw_error *error) {
  UW_SCRATCH(scratch);
  UW_INPUT(in);
  wall_point *points = UW_NEW(&scratch, wall_point, count);
  UW_TRY(uw_pool_check(&scratch, error));
  for (int32_t k = 0; k < count; k++) points[k] = (wall_point){.number = number[k], .index = k};
  qsort(points, count, sizeof *points, by_number);
  memset(displacement, 0, sizeof *displacement * dim * count);
  UW_TRY(uw_input_open(&in, path, error));
  in.comments = "#";
  in.commas_separate = true;
  do UW_TRY(uw_need_record(&in, "a point's number and its displacement"));
  while (!uw_holds_numbers(&in));
  while (in.cursor) {
    UW_TRY(read_row(&in, dim, count, points, displacement));
    UW_TRY(uw_next_record(&in));
  }
  return UW_OK;
}
