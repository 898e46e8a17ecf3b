#include "mesh/parallel/placement.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Collective. Fills in the ranks of this node, and where each may run. */
static uw_status find_seat(MPI_Comm comm, uw_pool *pool, uw_seat *seat, uw_error *error) {
  MPI_Comm node;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &seat->ranks);
  MPI_Comm_rank(node, &seat->rank);
  uw_cpus *allowed = UW_NEW(pool, uw_cpus, seat->ranks);
  const uw_cpus own = uw_process_cpus(seat->topology);
  const uw_status status = uw_agree(comm, uw_pool_check(pool, error), error);
  if (status == UW_OK)
    MPI_Allgather(&own, sizeof own, MPI_BYTE, allowed, sizeof own, MPI_BYTE, node);
  MPI_Comm_free(&node);
  seat->allowed = allowed;
  return status;
}

static void share_gravest(MPI_Comm comm, const uw_layout *layout, uw_placement *placement) {
  struct {
    int verdict, rank;
  } own = {.verdict = (int)layout->verdict}, gravest;
  MPI_Comm_rank(comm, &own.rank);
  MPI_Allreduce(&own, &gravest, 1, MPI_2INT, MPI_MINLOC, comm);
  snprintf(placement->warning, sizeof placement->warning, "%s", layout->warning);
  MPI_Bcast(placement->warning, sizeof placement->warning, MPI_CHAR, gravest.rank, comm);
}

uw_status uw_place_threads(MPI_Comm comm, int threads, uw_placement *placement, uw_error *error) {
  UW_SCRATCH(pool);
  __attribute__((cleanup(uw_topology_free))) uw_topology topology = {0};
  uw_seat seat = {.topology = &topology};
  *placement = (uw_placement){0};
  UW_TRY(uw_agree(comm, uw_topology_load(NULL, &topology, error), error));
  UW_TRY(find_seat(comm, &pool, &seat, error));

  const char *variable = getenv("OMP_NUM_THREADS");
  if (threads == 0 && variable && *variable) threads = omp_get_max_threads();
  const bool chosen_by_user = threads > 0;
  int fitting = uw_layout_default_threads(&seat);
  MPI_Allreduce(MPI_IN_PLACE, &fitting, 1, MPI_INT, MPI_MIN, comm);
  placement->threads = threads = chosen_by_user ? threads : fitting;
  omp_set_num_threads(threads);

  int *cpu = UW_NEW(&pool, int, threads);
  UW_TRY(uw_agree(comm, uw_pool_check(&pool, error), error));
  uw_layout layout = uw_layout_plan(&seat, threads, cpu);
  const bool external = uw_binding_is_external();
  if (layout.bind && !external && !uw_bind_threads(&topology, threads, cpu))
    layout = (uw_layout){UW_LAYOUT_ADRIFT, false, "the system refused to bind the threads"};
  else if ((layout.verdict == UW_LAYOUT_CONFINED && chosen_by_user) ||
           (layout.verdict == UW_LAYOUT_ADRIFT && external) || getenv("LIKWID_PIN"))
    layout = (uw_layout){.verdict = UW_LAYOUT_GOOD}; /* the user has asked for just this */
  share_gravest(comm, &layout, placement);
  return UW_OK;
}
