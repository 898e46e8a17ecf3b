/* An ordinary PETSc program: loads a system, solves it as the options say, and prints the time. */
#include "perf/programs/petsc_system.h"

int main(int argc, char **argv) {
  uw_petsc_system system;
  KSP ksp;
  PetscInt iterations;
  double residual;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(uw_petsc_load(&system));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, system.a, system.a1));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(PetscBarrier(NULL));
  const double start = MPI_Wtime();
  PetscCall(KSPSolve(ksp, system.b, system.x));
  const double seconds = MPI_Wtime() - start;
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(uw_petsc_residual(&system, &residual));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "{\"iterations\": %d, \"seconds\": %.4f, \"residual\": %.3e}\n",
                        (int)iterations, seconds, residual < 1e99 ? residual : 1e99));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(uw_petsc_free(&system));
  return PetscFinalize();
}
