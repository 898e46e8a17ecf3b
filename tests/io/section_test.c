#include "io/mesh/section.h"
#include "tests/io/files.h"

static const double lens[] = {1, 0,    0.75,   0.045, 0.25,   0.065, 0,
                              0, 0.25, -0.035, 0.75,  -0.015, 1,     0};

static void check_section(const char *path, int expected_count, const double *expected) {
  UW_SCRATCH(pool);
  int count;
  double *xy;
  ck_ok(uw_section_read(path, &pool, &count, &xy, &error));
  ck_assert_msg(count == expected_count, "%d points in %s", count, load(path).bytes);
  for (int k = 0; k < 2 * count; k++)
    ck_assert_msg(xy[k] == expected[k], "value %d of %s", k, load(path).bytes);
}

START_TEST(every_layout_gives_seligs_order) {
  static const char *const layouts[] = {
      "1 0\n.75 -.015\n.25 -.035\n0 0\n0 0\n.25 .065\n.75 .045\n1 0",
      "0012\n7\nx,y\n1,0\n.75,.045\n.25,.065\n0,0\n.25,-.035\n.75,-.015\n1,0\n",
      "x;y\n1;0\n0,75;0,045\n0,25;0,065\n0;0\n0,25;-0,035\n0,75;-0,015\n1;0\n",
      "upper\n0 0\n.25 .065\n.75 .045\n1 0\nlower\n0 0\n.25 -.035\n.75 -.015\n1 0\n",
      "1 0\n.75 .045\n.25 .065\n0 0\n1 0\n.75 -.015\n.25 -.035\n0 0\n",
      "0 0\n.25 .065\n.75 .045\n1 0\n.75 -.015\n.25 -.035\n0 0\n",
      "1 3 0\n.75 3 .045\n.25 3 .065\n0 3 0\n.25 3 -.035\n.75 3 -.015\n1 3 0\n",
      "1 1 0\n2 .75 .045\n3 .25 .065\n4 0 0\n5 .25 -.035\n6 .75 -.015\n7 1 0\n",
      "lens\n-2 3 -2.5 3.5\n1 0\n.75 .045\n.25 .065\n0 0\n.25 -.035\n.75 -.015\n1 0\nEnd"};
  check_section(UW_SAMPLES "selig.dat", 7, lens);
  check_section(UW_SAMPLES "lednicer.dat", 7, lens);
  for (size_t k = 0; k < sizeof layouts / sizeof *layouts; k++)
    check_section(save_text("section", layouts[k]), 7, lens);
}
END_TEST

START_TEST(one_side_is_mirrored) {
  static const double whole[] = {1, 0.01,  0.5, 2,    0.25, 2,   0.125, 1, 0,
                                 0, 0.125, -1,  0.25, -2,   0.5, -2,    1, -0.01};
  check_section(save_text("section", "0 0\n.125 1\n.25 2\n.5 2\n1 .01\n"), 9, whole);
}
END_TEST

static void check_bad(const char *source, const char *old, const char *new, const char *words) {
  UW_SCRATCH(pool);
  int count;
  double *xy;
  ck_fails(uw_section_read(save_edited("bad", source, old, new), &pool, &count, &xy, &error),
           UW_ERROR_INPUT, words);
}

START_TEST(faults_are_named) {
  check_bad(UW_SAMPLES "selig.dat", "0.75 -0.015\n1.0 0.0\n", "", "truncated");
  check_bad(UW_SAMPLES "selig.dat", "0.25 0.065", "NaN 0.065", "line 4");
  check_bad(UW_SAMPLES "selig.dat", "1.0 0.0", "NaN 0.0", "line 2");
  check_bad(UW_SAMPLES "selig.dat", "1.0 0.0", "1.0 nan", "line 2");
  check_bad(UW_SAMPLES "selig.dat", "0.25 0.065", "O.25 0.065", "line 4");
  check_bad(UW_SAMPLES "selig.dat", "0.25 0.065", "0.25", "line 4");
  check_bad(UW_SAMPLES "selig.dat", "0.0 0.0\n0.25", "999. 999.\n0.25", "one section per file");
  check_bad(UW_SAMPLES "selig.dat", "1.0 0.0", "n/a 0.0", "line 2");
  check_bad(UW_SAMPLES "selig.dat", "0.25 0.065", "0.25 65", "the first column must be x");
  check_bad(UW_SAMPLES "lednicer.dat", "4. 4.", "4. 5.", "4 + 5 points, but 8 follow");
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_test(tests, every_layout_gives_seligs_order);
  tcase_add_test(tests, one_side_is_mirrored);
  tcase_add_test(tests, faults_are_named);
}
