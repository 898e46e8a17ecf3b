#include "mesh/grid/generate/box.h"
#include "mesh/grid/generate/slice.h"
#include "tests/generate/audit.h"
#include "tests/support/harness.h"

START_TEST(every_fill_tiles_the_box) {
  const int dim = 2 + _i % 2, last = dim == 2 ? UW_BOX_MIXED : UW_BOX_PYRAMIDS;
  for (int fill = 0; fill <= last; fill++) {
    const uw_box box = {.dim = dim,
                        .intervals = {1 + _i / 2, 2 + _i % 3, 1 + _i % 5},
                        .size = {2, 0, 3},
                        .fill = fill,
                        .jitter = 0.2,
                        .seed = _i,
                        .stretch = _i % 3 * 20,
                        .stretch_side = _i % 4};
    uw_grid grid;
    ck_ok(uw_generate_box(&box, &grid, &error));
    ck_assert_double_eq_tol(uw_audit(&grid), dim == 2 ? 2 : 6, 1e-12);
    if (fill == UW_BOX_MIXED && box.intervals[0] > 1)
      for (int shape = 0; shape < UW_SHAPE_COUNT; shape++)
        ck_assert(uw_shapes[shape].dim != dim || grid.elements[shape].count > 0);
    uw_grid_free(&grid);
  }
}
END_TEST

START_TEST(stretching_sets_the_ratio_of_end_spacings) {
  const uw_box box = {.dim = 2, .intervals = {5, 1}, .stretch = 30, .stretch_side = UW_XMAX};
  uw_grid grid;
  ck_ok(uw_generate_box(&box, &grid, &error));
  ck_assert_double_eq_tol((grid.x[2] - grid.x[0]) / (grid.x[10] - grid.x[8]), 30, 1e-10);
  uw_grid_free(&grid);
}
END_TEST

START_TEST(slices_make_up_the_whole) {
  const uw_box box = {.dim = 3, .intervals = {3, 2, 2}, .fill = UW_BOX_MIXED, .jitter = 0.1};
  uw_grid whole, slice;
  ck_ok(uw_generate_box(&box, &whole, &error));
  int64_t points = 0, seen[UW_SHAPE_COUNT] = {0};
  for (int rank = 0; rank < _i; rank++) {
    ck_ok(uw_generate_box(&box, &slice, &error));
    uw_grid_keep_slice(&slice, rank, _i);
    ck_assert_int_eq(slice.first_point, points);
    ck_assert_mem_eq(slice.x, whole.x + 3 * points, 3 * slice.points * sizeof *slice.x);
    points += slice.points;
    for (int shape = UW_TRIANGLE; shape < UW_SHAPE_COUNT; shape++) {
      const uw_elements *part = &slice.elements[shape], *all = &whole.elements[shape];
      const int n = uw_shapes[shape].nodes;
      ck_assert_mem_eq(part->nodes, all->nodes + n * seen[shape], n * part->count * 8);
      if (all->marker) ck_assert_mem_eq(part->marker, all->marker + seen[shape], part->count * 4);
      seen[shape] += part->count;
    }
    uw_grid_free(&slice);
  }
  ck_assert_int_eq(points, whole.points);
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++)
    ck_assert_int_eq(seen[shape], whole.elements[shape].count);
  uw_grid_free(&whole);
}
END_TEST

START_TEST(bad_boxes_are_refused) {
  uw_grid grid;
  const uw_box flat = {.dim = 3, .intervals = {2, 2}};
  const uw_box prisms = {.dim = 2, .intervals = {2, 2}, .fill = UW_BOX_PRISMS};
  ck_fails(uw_generate_box(&flat, &grid, &error), UW_ERROR_INPUT, "along z");
  ck_fails(uw_generate_box(&prisms, &grid, &error), UW_ERROR_INPUT, "3 dimensions");
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_fill_tiles_the_box, 0, 16);
  tcase_add_test(tests, stretching_sets_the_ratio_of_end_spacings);
  tcase_add_loop_test(tests, slices_make_up_the_whole, 1, 6);
  tcase_add_test(tests, bad_boxes_are_refused);
}
