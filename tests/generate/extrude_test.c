#include "mesh/grid/generate/channel.h"
#include "mesh/grid/generate/patches.h"
#include "mesh/grid/generate/wing.h"
#include "tests/generate/audit.h"
#include "tests/support/harness.h"

static uw_v3 point_of(const uw_grid *grid, int64_t p) {
  return (uw_v3){grid->x[3 * p], grid->x[3 * p + 1], grid->x[3 * p + 2]};
}

enum { SIDE = 9 };

/* Two patches of a unit sphere with its poles on the x axis, which run opposite ways. Together they
 * cover `turn` radians from the plane y = 0. */
static uw_status make_sphere(double turn, int stride, uw_pool *pool, uw_surface *surface) {
  static uw_v3 x[2][SIDE][SIDE];
  for (int k = 0; k < 2; k++)
    for (int j = 0; j < SIDE; j++)
      for (int i = 0; i < SIDE; i++) {
        const double a = M_PI * i / (SIDE - 1),
                     b = turn / 2 * (k ? 2 - j / (SIDE - 1.0) : j / (SIDE - 1.0));
        x[k][j][i] = (uw_v3){cos(a), sin(a) * sin(b), sin(a) * cos(b)};
      }
  const uw_surface_patch patches[] = {{SIDE, SIDE, (double *)x[0]}, {SIDE, SIDE, (double *)x[1]}};
  return uw_join_patches(2, patches, stride, pool, surface, &error);
}

START_TEST(a_sphere_grows_into_spheres) {
  const bool whole = _i % 2;
  UW_SCRATCH(pool);
  uw_surface surface;
  uw_grid grid;
  ck_ok(make_sphere((_i == 2 ? -1 : 1 + whole) * M_PI, 1, &pool, &surface));
  ck_assert_int_eq(surface.points, 2 + 7 * (17 - whole));
  const uw_layering layering = {.layers = 20, .first_spacing = 1e-4, .far_field = 30};
  ck_ok(uw_extrude(&surface, &layering, &grid, &error));
  ck_assert_int_eq(grid.marker_count, 3 - whole);
  uw_audit(&grid);
  for (int32_t p = 0; p < surface.points; p++) {
    ck_assert_double_eq_tol(uw_v3_norm(point_of(&grid, p + surface.points)), 1.0001, 1e-6);
    ck_assert_double_eq_tol(uw_v3_norm(point_of(&grid, p + 20 * surface.points)), 31, 2);
  }
  uw_grid_free(&grid);
}
END_TEST

/* A thin fin on a long block: right-angled hollows, with cells of aspect ratio 100 along them. */
START_TEST(a_junction_does_not_fold) {
  enum { AROUND = 33, ROWS = 27 };
  /* Half-length, half-width and y of rings, from the symmetry plane to the fin's end. */
  static const double rings[ROWS][3] = {
      {3, 1, 0},          {3, 1, 0.25},        {3, 1, 0.5},        {2.4, 0.75, 0.5},
      {1.8, 0.5, 0.5},    {1.3, 0.33, 0.5},    {1.1, 0.26, 0.5},   {1.03, 0.22, 0.5},
      {1.01, 0.207, 0.5}, {1.003, 0.202, 0.5}, {1, 0.2, 0.5},      {1, 0.2, 0.502},
      {1, 0.2, 0.507},    {1, 0.2, 0.52},      {1, 0.2, 0.56},     {1, 0.2, 0.65},
      {1, 0.2, 0.8},      {1, 0.2, 1.1},       {1, 0.2, 1.5},      {1, 0.2, 1.9},
      {1, 0.2, 2.2},      {1, 0.2, 2.4},       {0.95, 0.19, 2.55}, {0.8, 0.16, 2.7},
      {0.6, 0.12, 2.8},   {0.3, 0.06, 2.87},   {0, 0, 2.9}};
  uw_v3 x[ROWS][AROUND];
  for (int j = 0; j < ROWS; j++)
    for (int i = 0; i < AROUND; i++) {
      const double a = 2 * M_PI * i / (AROUND - 1);
      x[j][i] =
          (uw_v3){rings[j][0] * cos(a) + 0.5 * rings[j][2], rings[j][2], rings[j][1] * sin(a)};
    }
  UW_SCRATCH(pool);
  uw_surface surface;
  uw_grid grid;
  ck_ok(uw_join_patches(1, &(uw_surface_patch){AROUND, ROWS, (double *)x}, 1, &pool, &surface,
                        &error));
  ck_ok(uw_extrude(&surface, &(uw_layering){.layers = 30, .first_spacing = 1e-4}, &grid, &error));
  ck_assert_double_gt(uw_audit(&grid), 0);
  uw_grid_free(&grid);
}
END_TEST

START_TEST(open_and_broken_surfaces_are_refused) {
  UW_SCRATCH(pool);
  uw_surface surface;
  uw_grid grid;
  ck_fails(make_sphere(M_PI, 3, &pool, &surface), UW_ERROR_INPUT, "patch 1 has 8 x 8 intervals");
  ck_ok(make_sphere(0.8 * M_PI, 2, &pool, &surface));
  ck_fails(uw_extrude(&surface, &(uw_layering){0}, &grid, &error), UW_ERROR_INPUT, "is open at (");
  const double a[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
               b[] = {0, 0, 5, 1, 0, 5, 0, 1, 5, 1, 1, 5};
  const uw_surface_patch squares[] = {{2, 2, a}, {2, 2, b}};
  ck_ok(uw_join_patches(2, squares, 1, &pool, &surface, &error));
  ck_fails(uw_extrude(&surface, &(uw_layering){0}, &grid, &error), UW_ERROR_INPUT,
           "several pieces");
}
END_TEST

START_TEST(wings_of_every_cell_style_are_sound) {
  static const unsigned shapes[] = {[UW_CELLS_WHOLE] = 1 << UW_HEXAHEDRON | 1 << UW_PRISM,
                                    [UW_CELLS_MIXED] = 15 << UW_TETRAHEDRON,
                                    [UW_CELLS_SIMPLICES] = 1 << UW_TETRAHEDRON,
                                    [UW_CELLS_PRISMS] = 1 << UW_PRISM,
                                    [UW_CELLS_HYBRID] = 1 << UW_PRISM | 1 << UW_TETRAHEDRON};
  UW_SCRATCH(pool);
  uw_section root, tip;
  ck_ok(uw_section_naca("2414", _i % 2, &pool, &root, &error));
  ck_ok(uw_section_naca("0010", _i % 2, &pool, &tip, &error));
  const uw_station stations[] = {
      {&root, {0, 0, 0}, 2, 3}, {&root, {0.7, 1.3, 0.1}, 1.2, 1}, {&tip, {2, 4, 0.4}, 0.6, -2}};
  const uw_wing wing = {3, stations, .points = 6000, .layering.cells = _i % 5};
  ck_assert_double_eq_tol(uw_wing_planform(&wing).area, 4.51, 0.01);
  uw_grid grid;
  ck_ok(uw_generate_wing(&wing, &grid, &error));
  uw_audit(&grid);
  ck_assert_double_eq_tol(grid.points, 6000, 1200);
  for (int shape = UW_TETRAHEDRON; shape < UW_SHAPE_COUNT; shape++)
    ck_assert_int_eq(grid.elements[shape].count > 0, shapes[_i % 5] >> shape & 1);
  double nearest = INFINITY;
  for (int64_t p = 0; p < grid.points; p++)
    nearest = fmin(nearest, uw_v3_distance(point_of(&grid, p), stations[1].origin));
  ck_assert_double_lt(nearest, 0.005);
  uw_grid_free(&grid);
}
END_TEST

START_TEST(the_tip_stays_behind_a_swept_leading_edge) {
  UW_SCRATCH(pool);
  uw_section section;
  ck_ok(uw_section_naca("0012", false, &pool, &section, &error));
  const uw_station stations[] = {{&section, {0, 0, 0}, 1, 0}, {&section, {1.2, 2, 0}, 1, 0}};
  uw_grid grid;
  ck_ok(uw_generate_wing(&(uw_wing){2, stations, .points = 6000}, &grid, &error));
  const uw_elements *faces = &grid.elements[UW_QUADRILATERAL];
  int on_cap = 0;
  for (int64_t k = 0; k < 4 * faces->count; k++) {
    if (grid.markers[faces->marker[k / 4]].kind != UW_BOUNDARY_WALL) continue;
    const uw_v3 x = point_of(&grid, faces->nodes[k]);
    on_cap += x.y > 2.001;
    ck_assert_double_ge(x.x, 0.6 * x.y - 1e-4);
  }
  ck_assert_int_gt(on_cap, 0);
  uw_grid_free(&grid);
}
END_TEST

START_TEST(channels_have_their_volume_and_nested_levels) {
  static const double volumes[] = {7.0 / 3, 257.5 - 0.016875, 257.5 - 0.016875};
  uw_grid coarse, fine;
  ck_ok(uw_generate_channel(_i, 1, &coarse, &error));
  ck_ok(uw_generate_channel(_i, 2, &fine, &error));
  ck_assert_double_eq_tol(uw_audit(&fine), volumes[_i], 1e-4);
  ck_assert_int_eq(fine.points, ((int[]){69 * 49, 89 * 41, 89 * 9 * 41})[_i]);
  for (int i = 0; i < 35; i++) ck_assert(coarse.x[coarse.dim * i] == fine.x[fine.dim * 2 * i]);
  const uw_elements *faces = &fine.elements[fine.dim == 2 ? UW_LINE : UW_QUADRILATERAL];
  int wall = 0;
  for (int64_t f = 0; f < faces->count; f++)
    wall += fine.markers[faces->marker[f]].kind == UW_BOUNDARY_WALL;
  ck_assert_int_eq(wall, ((int[]){56, 40, 320})[_i]);
  uw_grid_free(&coarse);
  uw_grid_free(&fine);
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_sphere_grows_into_spheres, 0, 3);
  tcase_add_test(tests, a_junction_does_not_fold);
  tcase_add_test(tests, open_and_broken_surfaces_are_refused);
  tcase_add_loop_test(tests, wings_of_every_cell_style_are_sound, 0, 10);
  tcase_add_test(tests, the_tip_stays_behind_a_swept_leading_edge);
  tcase_add_loop_test(tests, channels_have_their_volume_and_nested_levels, 0, 3);
}
