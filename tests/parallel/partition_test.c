#include "mesh/parallel/partition.h"

#include "mesh/parallel/exchange.h"
#include "tests/support/harness.h"

enum { PARTS = 4 };

/* A square lattice whose vertices are coupled to the `reach` nearest in their row, strongly, and in
 * their column. The middle one of three ranks gets none. */
static uw_graph lattice(int side, int reach, uw_pool *pool) {
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int total = side * side, first = rank ? total / 3 : 0;
  const int n = (rank == ranks - 1 ? total : total / 3) - first;
  int64_t *start = UW_NEW(pool, int64_t, n + 1), *next = UW_NEW(pool, int64_t, 4 * reach * n);
  double *strength = UW_NEW(pool, double, 4 * reach * n);
  int32_t *weight = UW_NEW(pool, int32_t, 4 * reach * n);
  int64_t arcs = 0;
  for (int v = first; v < first + n; v++) {
    for (int step = -reach; step <= reach; step++) {
      if (step && v % side + step >= 0 && v % side + step < side)
        strength[arcs] = 500, next[arcs++] = v + step;
      if (step && v / side + step >= 0 && v / side + step < side)
        strength[arcs] = 0.5, next[arcs++] = v + step * side;
    }
    start[v - first + 1] = arcs;
  }
  const uw_graph graph = {n, start, next, weight, NULL};
  ck_ok(uw_coupling_weights(MPI_COMM_WORLD, &graph, strength, weight, &error));
  int64_t wrong = 0;
  for (int64_t k = 0; k < arcs; k++) wrong += weight[k] != (strength[k] > 1 ? 20 : 1);
  ck_assert_int_eq(wrong, 0);
  return graph;
}

/* The second lattice is large enough for PT-Scotch. */
START_TEST(parts_are_balanced_repeatable_and_cut_weak_couplings) {
  UW_SCRATCH(pool);
  const int side = _i ? 240 : 40;
  const uw_graph graph = lattice(side, _i ? 5 : 1, &pool);
  int *part = UW_NEW(&pool, int, graph.vertices), *again = UW_NEW(&pool, int, graph.vertices);
  ck_ok(uw_partition(MPI_COMM_WORLD, &graph, PARTS, part, &error));
  ck_ok(uw_partition(MPI_COMM_WORLD, &graph, PARTS, again, &error));
  ck_assert(memcmp(part, again, graph.vertices * sizeof *part) == 0);

  void *gathered;
  int64_t total, size[PARTS] = {0}, strong_cuts = 0;
  ck_ok(uw_gather_all(MPI_COMM_WORLD, graph.vertices, part, sizeof *part, &pool, &gathered, &total,
                      &error));
  const int *all = gathered;
  for (int v = 0; v < total; v++) {
    size[all[v]]++;
    strong_cuts += v % side && all[v] != all[v - 1];
  }
  for (int p = 0; p < PARTS; p++) ck_assert_int_le(size[p], 1.05 * total / PARTS);
  ck_assert_int_lt(strong_cuts, side / 4);
}
END_TEST

START_TEST(graphs_smaller_than_the_part_count_are_accepted) {
  const int64_t start[] = {0, 0};
  int part = -1;
  ck_ok(uw_partition(MPI_COMM_WORLD, &(uw_graph){0}, PARTS, NULL, &error));
  ck_ok(uw_partition(MPI_COMM_WORLD, &(uw_graph){.vertices = 1, .start = start}, PARTS, &part,
                     &error));
  ck_assert(part >= 0 && part < PARTS);
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, parts_are_balanced_repeatable_and_cut_weak_couplings, 0, 2);
  tcase_add_test(tests, graphs_smaller_than_the_part_count_are_accepted);
}
