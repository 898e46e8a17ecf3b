#include "mesh/parallel/agree.h"

uw_status uw_agree(MPI_Comm comm, uw_status status, uw_error *error) {
  int rank, size;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  int first = status == UW_OK ? size : rank, code = (int)status;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
  if (first == size) return UW_OK;
  MPI_Bcast(&code, 1, MPI_INT, first, comm);
  MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, first, comm);
  return (uw_status)code;
}

uw_status uw_agree_allocated(MPI_Comm comm, const uw_pool *pool, uw_error *error) {
  return uw_agree(comm, uw_pool_check(pool, error), error);
}
