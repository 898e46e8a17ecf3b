#include "tests/support/harness.h"

#include <ftw.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { SKIPPED = 77, PATH_SIZE = 4096, PATHS = 8 };

uw_error error;
static char folder[PATH_SIZE / 2];
static int rank, ranks;

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *walk) {
  (void)info, (void)type, (void)walk;
  return remove(path);
}

static void finish(void) {
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
  MPI_Finalize();
}

const char *uw_test_data(const char *name) {
  static char path[PATH_SIZE];
  const char *root = getenv("UPWASH_DATA");
  if (!root || !*root) {
    if (rank == 0) puts("skipped: UPWASH_DATA is not set");
    finish();
    exit(SKIPPED);
  }
  snprintf(path, sizeof path, "%s/%s", root, name);
  return path;
}

const char *uw_test_path(const char *name) {
  static char paths[PATHS][PATH_SIZE];
  static int next;
  char *path = paths[next++ % PATHS];
  snprintf(path, PATH_SIZE, "%s/%s", folder, name);
  return path;
}

int main(int argc, char **argv) {
  int provided;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  snprintf(folder, sizeof folder, "%s/upwash-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
  if (rank == 0 && !mkdtemp(folder)) MPI_Abort(MPI_COMM_WORLD, 1);
  MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, MPI_COMM_WORLD);

  Suite *suite = suite_create(argv[0]);
  TCase *tests = tcase_create("all");
  uw_add_tests(tests);
  suite_add_tcase(suite, tests);
  SRunner *runner = srunner_create(suite);
  srunner_set_fork_status(runner, CK_NOFORK);
  srunner_run_all(runner, CK_SILENT);
  int failed = srunner_ntests_failed(runner) > 0 || srunner_ntests_run(runner) == 0;
  if (failed || rank == 0) srunner_print(runner, CK_NORMAL);
  srunner_free(runner);
  fflush(stdout);
  /* Other ranks may be waiting for this one inside the test that it left. */
  if (failed && ranks > 1) MPI_Abort(MPI_COMM_WORLD, 1);
  finish();
  return failed;
}
