/* Times whole iterations of the solver, with its defaults, on one rank and all its threads: the
 * bytes that all its kernels count, over the wall time between two calls of the monitor.
 *
 *   iteration_kernels GIGABYTES     the least that the arrays of an iteration take */
#include "perf/programs/bench.h"
#include "perf/programs/lattice.h"
#include "solver/linear/solver.h"

#include <stdlib.h>

/* The basis is half full, on average, over the iterations that are timed. */
enum { FIRST = 8, LAST = 22, BLOCK = UW_LATTICE_BLOCK };

static uw_status assemble(const uw_lattice *lattice, uw_pool *pool, uw_matrix *a, uw_error *error) {
  const int32_t rows = lattice->points;
  int32_t row[UW_LATTICE_WIDEST];
  int64_t *start = UW_NEW(pool, int64_t, rows + 1);
  UW_TRY(uw_pool_check(pool, error));
  for (int32_t i = 0; i < rows; i++)
    start[i + 1] = start[i] + uw_lattice_row(lattice, i, row, NULL);
  int64_t *columns = UW_NEW(pool, int64_t, start[rows]);
  double *values = UW_NEW(pool, double, start[rows] * UW_LATTICE_AREA);
  UW_TRY(uw_pool_check(pool, error));
#pragma omp parallel for schedule(static) private(row)
  for (int32_t i = 0; i < rows; i++) {
    const int count = uw_lattice_row(lattice, i, row, values + start[i] * UW_LATTICE_AREA);
    for (int k = 0; k < count; k++) columns[start[i] + k] = row[k];
  }
  *a = (uw_matrix){BLOCK, rows, start, columns, values};
  return UW_OK;
}

typedef struct {
  uw_profile profile;
  uw_measure measure;
  bool complete;
} watch;

static int monitor(void *context, int index, int iteration, double residual) {
  (void)index, (void)residual;
  watch *w = context;
  if (iteration != FIRST && iteration != LAST) return 0;
  const double weight = (iteration == LAST ? 1.0 : -1.0) / (LAST - FIRST);
  w->measure.seconds += weight * uw_seconds();
  for (int k = 0; k < w->profile.count; k++)
    w->measure.bytes += weight * w->profile.regions[k].bytes;
  return w->complete = iteration == LAST;
}

static uw_status iterate(uw_solver *solver, const uw_matrix *a1, const uw_matrix *a,
                         const double *b, double *x) {
  uw_result result;
  UW_TRY(uw_solver_set_option(solver, "tolerance", "1e-30"));
  UW_TRY(uw_solver_setup(solver, a1));
  UW_TRY(uw_solver_set_matrix(solver, a));
  return uw_solver_apply(solver, b, x, &result);
}

static uw_status run(int argc, char **argv, uw_error *error) {
  const double bytes = argc == 2 ? 1e9 * strtod(argv[1], NULL) : 0;
  if (!(bytes >= 1e6)) return UW_FAIL(error, UW_ERROR_INPUT, "give the size in gigabytes");
  UW_SCRATCH(pool);
  uw_matrix a, a1;
  /* An iteration reads about twice the size of A in single precision. */
  const uw_lattice wide = uw_lattice_of_size(bytes / 2, sizeof(float), 2);
  const uw_lattice compact = uw_lattice_of_side(wide.side, 1);
  UW_TRY(assemble(&wide, &pool, &a, error));
  UW_TRY(assemble(&compact, &pool, &a1, error));
  const int64_t length = (int64_t)wide.points * BLOCK;
  double *b = UW_NEW(&pool, double, length), *x = UW_NEW(&pool, double, length);
  UW_TRY(uw_pool_check(&pool, error));
  for (int64_t k = 0; k < length; k++) b[k] = (double)(k % 11) - 4;

  uw_solver *solver;
  watch w = {.measure = {"whole iteration", .points = wide.points}};
  if (uw_solver_create(MPI_COMM_SELF, &solver) != UW_OK)
    return UW_FAIL(error, UW_ERROR_MEMORY, "cannot create a solver");
  uw_solver_set_profile(solver, &w.profile);
  uw_solver_set_monitor(solver, monitor, &w);
  const uw_status status = uw_solver_relay(solver, iterate(solver, &a1, &a, b, x), error);
  uw_solver_destroy(solver);
  UW_TRY(status);
  if (!w.complete) return UW_FAIL(error, UW_ERROR_NUMERIC, "the solve stopped before it was timed");
  uw_bench_print(w.measure);
  return UW_OK;
}

int main(int argc, char **argv) {
  return uw_bench_main(argc, argv, run);
}
