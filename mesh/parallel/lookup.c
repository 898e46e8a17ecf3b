#include "mesh/parallel/lookup.h"

#include "mesh/parallel/stencil.h"

#include <string.h>

uw_status uw_look_up(MPI_Comm comm, int64_t owned, int width, const double *values, int64_t count,
                     const int64_t *numbers, uw_pool *pool, uw_lookup *found, uw_error *error) {
  uw_stencil stencil;
  UW_TRY(uw_stencil_create(comm, (int32_t)owned, count, numbers, width, pool, &stencil, error));
  *found = (uw_lookup){stencil.local, UW_NEW(pool, double, (int64_t)stencil.items *width)};
  const uw_status status = uw_agree_allocated(comm, pool, error);
  if (status == UW_OK) {
    if (owned > 0) memcpy(found->values, values, owned * width * sizeof *values);
    uw_halo_forward(stencil.halo, width, found->values);
  }
  uw_halo_destroy(stencil.halo);
  return status;
}

int64_t uw_sum_before(MPI_Comm comm, int64_t count) {
  int64_t through;
  MPI_Scan(&count, &through, 1, MPI_INT64_T, MPI_SUM, comm);
  return through - count;
}

int64_t uw_sum_all(MPI_Comm comm, int64_t count) {
  MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, comm);
  return count;
}
