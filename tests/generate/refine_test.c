#include "mesh/grid/generate/box.h"
#include "mesh/grid/generate/mirror.h"
#include "mesh/grid/generate/refine.h"
#include "mesh/grid/generate/split.h"
#include "tests/generate/audit.h"
#include "tests/support/harness.h"

/* Numbers 0 to 7 give every fill in both dimensions. */
static uw_grid make_box(int number, double jitter) {
  const uw_box box = {.dim = number < 3 ? 2 : 3,
                      .intervals = {3, 4, 2},
                      .fill = number < 3 ? number : number - 3,
                      .jitter = jitter,
                      .seed = number};
  uw_grid grid;
  ck_ok(uw_generate_box(&box, &grid, &error));
  return grid;
}

static int faces_of(const uw_grid *grid, int marker) {
  int count = 0;
  for (const uw_elements *list = grid->elements; list < grid->elements + UW_SHAPE_COUNT; list++)
    for (int64_t f = 0; list->marker && f < list->count; f++) count += list->marker[f] == marker;
  return count;
}

START_TEST(refinement_conforms_and_keeps_volume_and_markers) {
  uw_grid coarse = make_box(_i, 0.15), fine;
  uw_parents parents;
  const int dim = coarse.dim;
  ck_ok(uw_grid_refine(&coarse, &fine, &parents, &error));
  ck_assert_double_eq_tol(uw_audit(&fine), 1, 1e-12);
  for (int m = 0; m < 2 * dim; m++)
    ck_assert_int_eq(faces_of(&fine, m), faces_of(&coarse, m) << (dim - 1));
  ck_assert_mem_eq(fine.x, coarse.x, dim * coarse.points * sizeof *fine.x);
  for (int64_t p = 0; p < fine.points; p++) {
    const int64_t count = parents.start[p + 1] - parents.start[p];
    double sum = 0;
    for (int64_t k = 0; k < count; k++) sum += coarse.x[dim * parents.parent[parents.start[p] + k]];
    ck_assert((count == 1) == (p < coarse.points));
    ck_assert_double_eq_tol(sum / count, fine.x[dim * p], 1e-15);
  }
  uw_grid_free(&coarse);
  uw_grid_free(&fine);
}
END_TEST

START_TEST(splitting_conforms_wherever_it_starts) {
  for (int first = 0; first < 60; first += 7) {
    uw_grid grid = make_box(_i, 0.1);
    ck_ok(uw_grid_split(&grid, first, &error));
    ck_assert_double_eq_tol(uw_audit(&grid), 1, 1e-12);
    for (int shape = 0; first == 0 && shape < UW_SHAPE_COUNT; shape++)
      ck_assert(grid.elements[shape].count == 0 ||
                uw_shapes[shape].nodes == uw_shapes[shape].dim + 1);
    uw_grid_free(&grid);
  }
}
END_TEST

START_TEST(a_mirrored_box_is_twice_as_large) {
  uw_grid half = make_box(_i, 0.15), whole;
  const int side = _i % (2 * half.dim);
  ck_ok(uw_grid_mirror(&half, side, &whole, &error));
  ck_assert_double_eq_tol(uw_audit(&whole), 2, 1e-12);
  ck_assert_int_eq(whole.marker_count, half.marker_count - 1);
  for (int m = 0; m < whole.marker_count; m++)
    ck_assert_int_eq(faces_of(&whole, m), 2 * faces_of(&half, m + (m >= side)));
  uw_grid_free(&whole);
  half.x[0] -= 0.01;
  ck_fails(uw_grid_mirror(&half, UW_XMIN, &whole, &error), UW_ERROR_INPUT, "'xmin' is not a plane");
  uw_grid_free(&half);
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, refinement_conforms_and_keeps_volume_and_markers, 0, 8);
  tcase_add_loop_test(tests, splitting_conforms_wherever_it_starts, 0, 8);
  tcase_add_loop_test(tests, a_mirrored_box_is_twice_as_large, 0, 8);
}
