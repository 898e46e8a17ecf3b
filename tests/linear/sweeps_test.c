#include "solver/linear/sweeps.h"
#include "tests/support/harness.h"
#include "tests/support/lattice.h"

#include <math.h>

enum { BLOCK = 5, POINTS = 9 * 7 };
static const lattice_shape shape = {9, 7, BLOCK, 0.5, true};

/* With `idle`, the first of several ranks gets no rows. */
static uw_span my_rows(bool idle) {
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (idle && ranks > 1) {
    if (rank-- == 0) return (uw_span){0, 0};
    ranks--;
  }
  return (uw_span){POINTS * rank / ranks + (rank > 0),
                   POINTS * (rank + 1) / ranks + (rank + 1 < ranks)};
}

static double *swept(MPI_Comm comm, const lattice *m, uw_relax_shape how, int times,
                     const double *b, uw_pool *pool) {
  const uw_engine engine = uw_engine_for(UW_ISA_PORTABLE, omp_get_max_threads());
  const uw_matrix a = {BLOCK, m->a.pattern.rows, m->a.pattern.start, m->columns, m->a.exact};
  uw_sweeps *sweeps;
  ck_ok(uw_sweeps_create(comm, &engine, &a, how, NULL, &sweeps, &error));
  uw_sweeps_factor(sweeps, a.values);
  double *x = UW_NEW(pool, double, a.rows *BLOCK *how.batch);
  for (int again = 0; again < 2; again++) uw_sweeps_apply(sweeps, times, how.batch, b, x);
  uw_sweeps_destroy(sweeps);
  return x;
}

START_TEST(the_transpose_is_exact_across_ranks) {
  UW_SCRATCH(pool);
  const uw_span rows = my_rows(_i / 6);
  const int count = 1 + _i % 3;
  const lattice m = lattice_create(shape, rows, &pool);
  const uw_span items = {rows.begin * BLOCK * count, rows.end * BLOCK * count};
  const double *u = lattice_random(1, items, &pool), *v = lattice_random(2, items, &pool);
  const uw_lines lines = _i % 2 ? m.lines : (uw_lines){0};
  const int times = 1 + _i % 5;
  const double *pu =
      swept(MPI_COMM_WORLD, &m, (uw_relax_shape){lines, false, count}, times, u, &pool);
  const double *pv =
      swept(MPI_COMM_WORLD, &m, (uw_relax_shape){lines, true, count}, times, v, &pool);
  double dots[2] = {0, 0};
  for (int64_t k = 0; k < items.end - items.begin; k++) {
    dots[0] += v[k] * pu[k];
    dots[1] += u[k] * pv[k];
  }
  MPI_Allreduce(MPI_IN_PLACE, dots, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  ck_assert_double_eq_tol(dots[0], dots[1], 1e-13);
}
END_TEST

START_TEST(many_sweeps_give_the_solution_of_one_rank) {
  UW_SCRATCH(pool);
  const uw_span rows = my_rows(false);
  const lattice part = lattice_create(shape, rows, &pool);
  const lattice all = lattice_create(shape, (uw_span){0, POINTS}, &pool);
  const double *b = lattice_random(1, (uw_span){0, POINTS * BLOCK}, &pool);
  const double *mine = swept(MPI_COMM_WORLD, &part, (uw_relax_shape){part.lines, _i, 1}, 50,
                             b + rows.begin * BLOCK, &pool);
  const double *serial = swept(MPI_COMM_SELF, &all, (uw_relax_shape){{0}, _i, 1}, 50, b, &pool);
  for (int64_t k = 0; k < (rows.end - rows.begin) * BLOCK; k++)
    ck_assert_double_eq_tol(mine[k], serial[rows.begin * BLOCK + k], 1e-6);
}
END_TEST

/* The iterations with this smoother and so many levels, on a matrix with strong lines. */
static int iterations_with(const char *smoother, bool given_lines, const char *levels) {
  UW_SCRATCH(pool);
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const uw_span rows = {36 * rank / ranks * 40, 36 * (rank + 1) / ranks * 40};
  const lattice m = lattice_create((lattice_shape){36, 40, BLOCK, 0.001, false}, rows, &pool);
  const uw_matrix a = {BLOCK, m.a.pattern.rows, m.a.pattern.start, m.columns, m.a.exact};
  int32_t *next = UW_NEW(&pool, int32_t, a.rows);
  for (int32_t i = 0; i < a.rows; i++) next[i] = (i + 1) % 2 ? i + 1 : -1;
  uw_solver *solver;
  uw_result result;
  ck_ok(uw_solver_create(MPI_COMM_WORLD, &solver));
  ck_ok(uw_solver_set_option(solver, "smoother", smoother));
  ck_ok(uw_solver_set_option(solver, "adapt", "off"));
  ck_ok(uw_solver_set_option(solver, "levels", levels));
  ck_ok(uw_solver_set_option(solver, "post_sweeps", "0"));
  if (given_lines) {
    ck_ok(uw_solver_set_lines(solver, a.rows - 4, next));
    ck_assert_int_eq(uw_solver_setup(solver, &a), UW_ERROR_INPUT);
    ck_assert_ptr_nonnull(strstr(uw_solver_error(solver), "lines were given"));
    ck_assert_int_eq(uw_solver_set_lines(solver, a.rows - (rank == 0), next), UW_ERROR_INPUT);
    ck_ok(uw_solver_set_lines(solver, a.rows, next));
  }
  ck_ok(uw_solver_setup(solver, &a));
  ck_ok(uw_solver_set_matrix(solver, &a));
  const double *b = lattice_random(1, (uw_span){rows.begin * BLOCK, rows.end * BLOCK}, &pool);
  ck_ok(uw_solver_apply(solver, b, UW_NEW(&pool, double, a.rows *BLOCK), &result));
  ck_assert(result.converged);
  uw_solver_destroy(solver);
  return result.iterations;
}

START_TEST(the_smoother_gains_from_longer_lines) {
  const int points = iterations_with("point", false, "1"),
            short_lines = iterations_with("line", true, "1");
  ck_assert_int_lt(short_lines, points);
  ck_assert_int_lt(iterations_with("line", false, "1"), short_lines);
  ck_assert_int_lt(iterations_with("line", false, "20"), iterations_with("point", false, "20"));
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_transpose_is_exact_across_ranks, 0, 12);
  tcase_add_loop_test(tests, many_sweeps_give_the_solution_of_one_rank, 0, 2);
  tcase_add_test(tests, the_smoother_gains_from_longer_lines);
}
