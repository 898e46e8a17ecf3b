/* Matrices from other people's flow and reservoir codes, solved with the defaults. */
#include "io/matrix/matrix.h"
#include "tests/linear/model.h"

#include <stdio.h>

static const char *const names[] = {
    "2dcyl1.mtx",   "DK01R.mtx",       "GT01R.mtx.gz",    "af23560.mtx.gz", "e05r0500.mtx",
    "orsirr_1.mtx", "raefsky1.mtx.gz", "raefsky2.mtx.gz", "sherman2.mtx",   "sherman3.mtx",
    "sherman5.mtx", "spe01.mtx",       "steam2.mtx"};

START_TEST(reaches_ten_orders) {
  char name[64];
  uw_matrix_file file = {0};
  snprintf(name, sizeof name, "matrices/real/%s", names[_i]);
  ck_ok(uw_matrix_read(MPI_COMM_WORLD, uw_test_data(name), 0, &file, &error));
  const uw_rows *r = &file.rows;
  model a = {.matrix = {r->block, r->rows, r->row_start, r->columns, r->values},
             .length = (int64_t)r->rows * r->block,
             .columns = (int64_t *)r->columns,
             .values = (double *)r->values};
  const double *solution = model_vector(&a, 1, &file.pool);
  double *b = model_vector(&a, 0, &file.pool);
  model_product(&a, 1, &solution, &b);
  uw_solver *solver = solver_with(MPI_COMM_WORLD, "");
  const uw_result result = solve_model(solver, &a, &a, b, model_vector(&a, 0, &file.pool));
  ck_assert_msg(result.converged, "%s: %g\n%s", name, result.residual, uw_solver_notes(solver));
  uw_solver_destroy(solver);
  uw_pool_free(&file.pool);
}

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, reaches_ten_orders, 0, sizeof names / sizeof *names);
}
