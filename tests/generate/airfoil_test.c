#include "mesh/grid/generate/airfoil.h"
#include "mesh/grid/generate/spacing.h"
#include "tests/generate/audit.h"
#include "tests/support/harness.h"

static uw_v3 point_of(const uw_grid *grid, int64_t p) {
  return (uw_v3){grid->x[2 * p], grid->x[2 * p + 1], 0};
}

/* The area inside the faces of a marker, negative if the flow is outside them. */
static double enclosed(const uw_grid *grid, int marker) {
  const uw_elements *faces = &grid->elements[UW_LINE];
  double sum = 0;
  for (int64_t f = 0; f < faces->count; f++)
    if (faces->marker[f] == marker)
      sum +=
          uw_v3_cross(point_of(grid, faces->nodes[2 * f]), point_of(grid, faces->nodes[2 * f + 1]))
              .z;
  return sum / 2;
}

START_TEST(sections_of_all_kinds_give_sound_grids) {
  static const char *const names[] = {"0012", "4412", "23015", "0003", "8430"};
  static const uw_cell_style styles[] = {UW_CELLS_WHOLE, UW_CELLS_MIXED, UW_CELLS_SIMPLICES};
  UW_SCRATCH(pool);
  uw_section section;
  ck_ok(uw_section_naca(names[_i % 5], _i % 2, &pool, &section, &error));
  const uw_airfoil airfoil = {.points = 500 + 400 * _i,
                              .wake_angle = 5 * (_i % 4 - 1),
                              .layering = {.cells = styles[_i % 3], .inviscid = _i % 7 == 6}};
  uw_grid grid;
  ck_ok(uw_generate_airfoil(&section, &airfoil, &grid, &error));
  ck_assert_double_eq_tol(uw_audit(&grid), enclosed(&grid, 0) + enclosed(&grid, 1), 1e-6);
  ck_assert_double_eq_tol(grid.points, airfoil.points, 0.2 * airfoil.points);
  ck_assert((grid.elements[UW_TRIANGLE].count > 0) == (_i % 3 > 0));
  ck_assert((grid.elements[UW_QUADRILATERAL].count > 0) == (_i % 3 < 2));
  uw_grid_free(&grid);
}
END_TEST

START_TEST(the_first_layer_is_normal_and_as_high_as_asked) {
  const uw_airfoil airfoil = {.around = 100, .layering = {.first_spacing = 2e-6, .far_field = 40}};
  uw_grid grid;
  ck_ok(uw_generate_naca("0012", &airfoil, &grid, &error));
  ck_assert_double_eq_tol(enclosed(&grid, 0), -0.0808, 2e-4);
  const uw_elements *cells = &grid.elements[UW_QUADRILATERAL];
  int on_wall = 0;
  for (const int64_t *n = cells->nodes; n < cells->nodes + 4 * cells->count; n += 4) {
    const uw_v3 foot = point_of(&grid, n[0]), up = uw_v3_sub(point_of(&grid, n[3]), foot);
    if (foot.x > 0.999 || uw_v3_norm(up) > 2.1e-6) continue;
    on_wall++;
    ck_assert_double_eq_tol(uw_v3_norm(up), 2e-6, 1e-8);
    const double x = 1.00893 * fmax(foot.x, 1e-20);
    const double slope =
        0.6 * (0.14845 / sqrt(x) - 0.126 + x * (-0.7032 + x * (0.8529 - 0.406 * x)));
    ck_assert_double_lt(uw_v3_angle(up, (uw_v3){-slope, copysign(1, foot.y), 0}), 0.02);
  }
  ck_assert_int_eq(on_wall, 99);
  double front = 0, height = 0;
  for (int64_t p = 0; p < grid.points; p++) {
    front = fmin(front, grid.x[2 * p]);
    height += grid.x[2 * p + 1];
  }
  ck_assert_double_eq_tol(front, -40, 2);
  ck_assert_double_eq_tol(height, 0, 1e-6);
  uw_grid_free(&grid);
}
END_TEST

/* The 230 mean line has its greatest camber of 1.84% at 15% of the chord. */
START_TEST(a_five_digit_mean_line_has_its_published_camber) {
  UW_SCRATCH(pool);
  uw_section s;
  ck_ok(uw_section_naca("23012", true, &pool, &s, &error));
  uw_v3 crest = {0};
  for (int k = 0; k < s.count / 2; k++) {
    const uw_v3 middle = uw_v3_blend(s.point[k], 0.5, s.point[s.count - 1 - k]);
    if (middle.y > crest.y) crest = middle;
  }
  ck_assert_double_eq_tol(crest.x, 0.15, 0.002);
  ck_assert_double_eq_tol(crest.y, 0.0184, 1e-4);
}
END_TEST

START_TEST(corners_stay_and_a_drawn_base_goes) {
  const double wedge[] = {1, 0,    1,     -0.01, 0.75, -0.03, 0.5,  -0.05, 0.25, -0.025, 0,
                          0, 0.25, 0.025, 0.5,   0.05, 0.75,  0.03, 1,     0.01, 1,      0};
  UW_SCRATCH(pool);
  uw_section s;
  uw_v3 x[41];
  ck_ok(uw_section_fit(11, wedge, &pool, &s, &error));
  ck_assert_double_eq_tol(s.base, 0.02, 1e-15);
  ck_ok(uw_section_sample(&s, 20, 0.3, 0.3, x, &error));
  for (int k = 0; k <= 40; k++) {
    const double half = fmin(0.1 * x[k].x, 0.09 - 0.08 * x[k].x);
    ck_assert_double_eq_tol(x[k].y, k < 20 ? half : -half, 1e-9);
  }
}
END_TEST

START_TEST(distributions_meet_their_end_spacings) {
  double t[41];
  uw_space_between(40, 1e-4, 3e-3, t);
  ck_assert_double_eq_tol(t[1], 1e-4, 1e-12);
  ck_assert_double_eq_tol(1 - t[39], 3e-3, 1e-12);
  uw_space_outward(40, 1e-6, 3, 200, t);
  ck_assert_double_eq_tol(t[1], 1e-6, 1e-15);
  for (int k = 2; k <= 40; k++) ck_assert(t[k] - t[k - 1] > t[k - 1] - t[k - 2]);
  uw_space_outward(40, 1, 3, 4, t);
  ck_assert_double_eq_tol(t[10], 1, 1e-5);
}
END_TEST

START_TEST(bad_input_is_refused) {
  const double crossed[] = {1, 0, 0.7, -0.02, 0.3, 0.1, 0, 0, 0.3, -0.1, 0.7, 0.02, 1, 0};
  const double backward[] = {0, 0, 0.3, 0.05, 0.7, 0.05, 1, 0, 0.7, -0.05, 0.3, -0.05, 0, 0};
  UW_SCRATCH(pool);
  uw_section s;
  uw_grid grid;
  ck_fails(uw_section_fit(7, crossed, &pool, &s, &error), UW_ERROR_INPUT, "crosses itself");
  ck_fails(uw_section_fit(7, backward, &pool, &s, &error), UW_ERROR_INPUT, "nose towards -x");
  ck_fails(uw_section_fit(3, backward, &pool, &s, &error), UW_ERROR_INPUT, "5 distinct");
  ck_fails(uw_section_naca("012", false, &pool, &s, &error), UW_ERROR_INPUT, "four or five");
  ck_fails(uw_section_naca("0000", false, &pool, &s, &error), UW_ERROR_INPUT, "no thickness");
  ck_fails(uw_generate_naca("0012", &(uw_airfoil){.layering.first_spacing = 200}, &grid, &error),
           UW_ERROR_INPUT, "first spacing");
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, sections_of_all_kinds_give_sound_grids, 0, 20);
  tcase_add_test(tests, the_first_layer_is_normal_and_as_high_as_asked);
  tcase_add_test(tests, a_five_digit_mean_line_has_its_published_camber);
  tcase_add_test(tests, corners_stay_and_a_drawn_base_goes);
  tcase_add_test(tests, distributions_meet_their_end_spacings);
  tcase_add_test(tests, bad_input_is_refused);
}
