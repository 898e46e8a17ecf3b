/* The small tables that people type or export: displacements, planforms and boundary maps. */
#include "io/displacements.h"
#include "io/mesh/planform.h"
#include "tests/io/files.h"

#define EACH(k, list) for (size_t k = 0; (k) < sizeof(list) / sizeof *(list); (k)++)

static const int64_t wall_points[] = {4, 0, 1};

START_TEST(every_form_of_displacements_gives_the_same) {
  static const char *const forms[] = {
      "point,dx,dy\n1,0.001,-0.002\n4,0.0,2.5e-3\n",
      "1,0.001,-0.002\n4,0,0.0025\n",
      "737 wing, second try\n1, 1D-3, -2D-3\n4, 0, .0025, 0\n",
      "point;dx;dy\n1;0,001;-0,002 # see fig. 2\n4;0;0,0025\n",
      "\"1\",\"0,001\",\"-0,002\"\n\"4\",\"0\",\"0,0025\"\n",
      "dy,dx,point\n-0.002,0.001,1\n0.0025,0,4\n",
      "marker,Point,note,DX,DY\n\"a, b\",1,,0.001,-0.002\nfar wall,4,2,0,0.0025\n",
      ";point;dx;dy\n0;1;0,001;-0,002\n1;4;0;0,0025\n",
      "point, dx (m), dy (m)\n1 0.001 -0.002\n4 0 0.0025\n",
      "1.0\t0.001\t-0.002\n\n4.0\t0\t0.0025"};
  static const double expected[] = {0, 0.0025, 0, 0, 0.001, -0.002};
  EACH(f, forms) {
    double moved[6];
    ck_ok(uw_displacements_read(save_text("moved", forms[f]), 2, 3, wall_points, moved, &error));
    EACH(k, expected) ck_assert_msg(moved[k] == expected[k], "value %zu of %s", k, forms[f]);
  }
}
END_TEST

START_TEST(spoilt_displacements_are_named) {
  static const char *const faults[][2] = {
      {"1;0,001;-0.002\n", "mix decimal commas and points"},
      {"l,0,0,0.1\n4,0,0,0\n", "line 1"},
      {"point,dx,dy,dz\n1,#DIV/0!,0,0\n4,0,0,0\n", "line 2: expected dx"},
      {"1,,0.1,0,0\n", "the cell of dx is empty"},
      {"dz,dy,dx,point\n0,,0,1\n", "line 2: expected a number for 'dy'"},
      {"dz,dy,dx,point\n0,0,0,0,1\n", "more cells"},
      {"point,dx,dy,dz\n", "the file ends"}};
  double moved[9];
  EACH(f, faults)
  ck_fails(
      uw_displacements_read(save_text("moved", faults[f][0]), 3, 3, wall_points, moved, &error),
      UW_ERROR_INPUT, faults[f][1]);
}
END_TEST

START_TEST(every_form_of_a_planform_gives_the_same) {
  static const char *const forms[] = {
      "naca2412 0 0 0 1 2 # root\n\"a, b.dat\" 0.5 3 0.1 0.5 ! tip\n",
      "Wing 2\nsection x y z chord twist\nNACA2412\t0\t0\t0\t1\t2\nlens.dat 5D-1 3 .1 .5\n",
      "section,x,y,z,chord,twist\nnaca2412,0,0,0,1,2\n\"a, b.dat\",0.5,3,0.1,0.5,\n",
      "naca2412;0;0;0;1;2\nlens.dat;0,5;3;0,1;0,5;\n",
      "naca2412 0 0 0 1,0 2\n'a, b.dat' 0,5 3 0,1 0,5\n",
      "\"naca2412\",\"0\",\"0\",\"0\",\"1\",\"2\"\n\"lens.dat\",\"0,5\",\"3\",\"0,1\",\"0,5\"\n"};
  save_text("lens.dat", load(UW_SAMPLES "selig.dat").bytes);
  save_text("a, b.dat", load(UW_SAMPLES "selig.dat").bytes);
  EACH(f, forms) {
    UW_SCRATCH(pool);
    uw_wing wing = {0};
    ck_ok(uw_planform_read(save_text("planform", forms[f]), NULL, false, &pool, &wing, &error));
    ck_assert_msg(wing.station_count == 2, "%s", forms[f]);
    const uw_station root = wing.stations[0], tip = wing.stations[1];
    ck_assert_msg(root.chord == 1 && root.twist == 2 && tip.origin.x == 0.5 && tip.origin.y == 3 &&
                      tip.origin.z == 0.1 && tip.chord == 0.5 && tip.twist == 0,
                  "%s", forms[f]);
  }
}
END_TEST

START_TEST(spoilt_planforms_are_named) {
  static const char *const faults[][2] = {
      {"naca2412 O 0 0 1\nnaca2412 0 1 0 1\n", "line 1: expected x"},
      {"naca2412 0,5 1.5 0 1\n", "mix decimal commas and points"},
      {"naca2412,0,0,0,1,#REF!\n", "expected the twist"},
      {"", "found no line"}};
  UW_SCRATCH(pool);
  EACH(f, faults)
  ck_fails(uw_planform_read(save_text("planform", faults[f][0]), NULL, false, &pool, &(uw_wing){0},
                            &error),
           UW_ERROR_INPUT, faults[f][1]);
}
END_TEST

static void check_marker(const char *path, int marker, const char *name, uw_boundary kind) {
  uw_grid grid;
  ck_ok(uw_mesh_read(WORLD, path, &grid, &error));
  ck_assert_str_eq(grid.markers[marker].name, name);
  ck_assert_int_eq(grid.markers[marker].kind, kind);
  uw_grid_free(&grid);
}

START_TEST(boundary_maps_take_commas_comments_and_capitals) {
  static const char *const forms[] = {"1\n1 4000 flap #2  ! the outer one\n",
                                      "Patches\n1,,\n1,4000,flap #2,\n",
                                      "\"1\"\n\"1\",\"4000\",\"flap #2\"\n", "1\n1 4000 'flap #2'"};
  EACH(f, forms) {
    save_text("WING.MAPBC", forms[f]);
    check_marker(save_text("WING.UGRID", load(UW_SAMPLES "mixed.ugrid").bytes), 0, "flap #2",
                 UW_BOUNDARY_WALL);
  }
  save_text("layer.NMF", "1\n1,2,3,2\n'viscous_solid',1,1,1,2,1,3 ! the floor\n");
  check_marker(save_text("layer.p3d", load(UW_SAMPLES "layer.p3d").bytes), 0, "viscous_solid",
               UW_BOUNDARY_WALL);
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_test(tests, every_form_of_displacements_gives_the_same);
  tcase_add_test(tests, spoilt_displacements_are_named);
  tcase_add_test(tests, every_form_of_a_planform_gives_the_same);
  tcase_add_test(tests, spoilt_planforms_are_named);
  tcase_add_test(tests, boundary_maps_take_commas_comments_and_capitals);
}
