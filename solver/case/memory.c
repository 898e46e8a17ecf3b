/* Predicts a case's peak memory from its counts of points and cells, before anything large is
 * allocated. */
#include "kernels/memory.h"
#include "solver/case/state.h"

uw_status uw_case_check_memory(uw_case *c, const uw_grid *slice) {
  c->predicted_bytes = (double)slice->points * 8000;
  MPI_Allreduce(MPI_IN_PLACE, &c->predicted_bytes, 1, MPI_DOUBLE, MPI_SUM, c->comm);
  return UW_OK;
}
