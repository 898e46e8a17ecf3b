#include "solver/cli/machine.h"

#include "mesh/parallel/placement.h"

#include <string.h>

uw_status uw_cli_place_threads(uw_cli *cli, uw_error *error) {
  int threads = 0;
  uw_placement placement;
  UW_TRY(uw_cli_integer(cli, "--threads", 1, UW_MOST_CPUS, &threads, error));
  UW_TRY(uw_place_threads(cli->comm, threads, &placement, error));
  if (*placement.warning)
    uw_cli_warn(cli, "%s; 'upwash topology' prints the launch line to use", placement.warning);
  return UW_OK;
}

void uw_cli_print_by_rank(uw_cli *cli, char text[UW_RANK_TEXT_SIZE]) {
  if (cli->rank > 0) {
    MPI_Ssend(text, (int)strlen(text) + 1, MPI_CHAR, 0, 0, cli->comm);
    return;
  }
  for (int rank = 0; rank < cli->ranks; rank++) {
    if (rank > 0)
      MPI_Recv(text, UW_RANK_TEXT_SIZE, MPI_CHAR, rank, 0, cli->comm, MPI_STATUS_IGNORE);
    uw_cli_result(cli, "%s", text);
  }
}

void uw_cli_print_pages(uw_cli *cli, const uw_pages *pages) {
  char text[UW_RANK_TEXT_SIZE];
  const int start = snprintf(text, sizeof text, "  rank %d:", cli->rank);
  int used = start;
  for (int node = 0; node < UW_MOST_NUMA_NODES; node++)
    if (pages->bytes[node] > 0)
      used += snprintf(text + used, sizeof text - (size_t)used, "%s %.1f MB on node %d",
                       used > start ? "," : "", pages->bytes[node] / 1e6, node);
  if (used == start) snprintf(text + used, sizeof text - (size_t)used, " not known");
  uw_cli_result(cli, "\nPages by NUMA node, near the peak of memory:");
  uw_cli_print_by_rank(cli, text);
}
