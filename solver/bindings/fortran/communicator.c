/* The one call that Fortran cannot make directly: its communicators are integers. */
#include <upwash/upwash.h>

UW_API uw_status uw_solver_create_fortran(int comm, uw_solver **solver);

uw_status uw_solver_create_fortran(int comm, uw_solver **solver) {
  return uw_solver_create(MPI_Comm_f2c(comm), solver);
}
