#include "perf/programs/bench.h"

#include "mesh/parallel/placement.h"

#include <stdio.h>

static bool speaks(void) {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 0;
}

int uw_bench_main(int argc, char **argv, uw_status (*body)(int, char **, uw_error *)) {
  int provided;
  uw_error error = {0};
  uw_placement placement;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  uw_status status = uw_place_threads(MPI_COMM_WORLD, 0, &placement, &error);
  if (status == UW_OK) status = body(argc, argv, &error);
  if (status != UW_OK && speaks()) fprintf(stderr, "%s: %s\n", argv[0], error.message);
  MPI_Finalize();
  return status != UW_OK;
}

double uw_bench_clock(void) {
  MPI_Barrier(MPI_COMM_WORLD);
  return MPI_Wtime();
}

void uw_bench_print(uw_measure m) {
  double sum[] = {m.points, m.bytes, m.flops};
  MPI_Allreduce(MPI_IN_PLACE, sum, 3, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  if (speaks())
    printf("{\"name\": \"%s\", \"points\": %.0f, \"bytes\": %.0f, \"flops\": %.0f, \"seconds\": "
           "%.6g}\n",
           m.name, sum[0], sum[1], sum[2], m.seconds);
}
