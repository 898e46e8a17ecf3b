/* What ctypes cannot do by itself: MPI's handles and constants differ between implementations, so
 * Python passes communicators as Fortran's integers, as mpi4py's py2f() gives them. */
#include <omp.h>
#include <stdlib.h>
#include <upwash/case.h>

/* Returns 1 if it has started MPI, which the caller must then finish. */
UW_API int uw_python_start(void);
UW_API void uw_python_finish(void);
UW_API int uw_python_world(void);
UW_API int uw_python_self(void);
UW_API int uw_python_rank(int comm);
UW_API int uw_python_size(int comm);
UW_API void uw_python_set_threads(int threads);
UW_API uw_status uw_python_solver_create(int comm, uw_solver **solver);
UW_API uw_status uw_python_case_create(int comm, uw_case **result);
/* Whether MPI is running, and objects may be destroyed. */
UW_API int uw_python_running(void);

int uw_python_running(void) {
  int started, finished;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started && !finished;
}

int uw_python_start(void) {
  int started, provided;
  MPI_Initialized(&started);
  if (started) return 0;
  /* Run bare, Open MPI would start a daemon that only spawning needs. */
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
  return 1;
}

void uw_python_finish(void) {
  if (uw_python_running()) MPI_Finalize();
}

int uw_python_world(void) {
  return MPI_Comm_c2f(MPI_COMM_WORLD);
}

int uw_python_self(void) {
  return MPI_Comm_c2f(MPI_COMM_SELF);
}

int uw_python_rank(int comm) {
  int rank;
  MPI_Comm_rank(MPI_Comm_f2c(comm), &rank);
  return rank;
}

int uw_python_size(int comm) {
  int size;
  MPI_Comm_size(MPI_Comm_f2c(comm), &size);
  return size;
}

void uw_python_set_threads(int threads) {
  omp_set_num_threads(threads);
}

uw_status uw_python_solver_create(int comm, uw_solver **solver) {
  return uw_solver_create(MPI_Comm_f2c(comm), solver);
}

uw_status uw_python_case_create(int comm, uw_case **result) {
  return uw_case_create(MPI_Comm_f2c(comm), result);
}
