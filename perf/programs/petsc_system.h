/* An exported adjoint system, loaded into PETSc's block (BAIJ) matrices. */
#ifndef UW_PERF_PETSC_SYSTEM_H
#define UW_PERF_PETSC_SYSTEM_H

#include <petscksp.h>

typedef struct {
  Mat a, a1;
  Vec b, x;
} uw_petsc_system;

/* Collective. Reads A.petsc, A1.petsc and the right-hand side -rhs (drag) from the folder -system.
 */
PetscErrorCode uw_petsc_load(uw_petsc_system *system);
PetscErrorCode uw_petsc_free(uw_petsc_system *system);

/* Collective. Moves the rows to a Scotch partition that is weighted by coupling strength. */
PetscErrorCode uw_petsc_repartition(uw_petsc_system *system);

/* Collective. |b - A x| / |b|. */
PetscErrorCode uw_petsc_residual(const uw_petsc_system *system, double *residual);

#endif
