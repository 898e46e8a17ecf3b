#include "perf/programs/petsc_system.h"

static PetscErrorCode open_file(const char *name, PetscViewer *viewer) {
  char folder[PETSC_MAX_PATH_LEN / 2] = ".", path[PETSC_MAX_PATH_LEN];
  PetscCall(PetscOptionsGetString(NULL, NULL, "-system", folder, sizeof folder, NULL));
  PetscCall(PetscSNPrintf(path, sizeof path, "%s/%s.petsc", folder, name));
  return PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, FILE_MODE_READ, viewer);
}

static PetscErrorCode load_matrix(const char *name, Mat *matrix) {
  PetscViewer viewer;
  PetscCall(open_file(name, &viewer));
  PetscCall(MatCreate(PETSC_COMM_WORLD, matrix));
  PetscCall(MatSetType(*matrix, MATBAIJ));
  PetscCall(MatLoad(*matrix, viewer));
  return PetscViewerDestroy(&viewer);
}

PetscErrorCode uw_petsc_load(uw_petsc_system *system) {
  char rhs[128] = "drag";
  PetscViewer viewer;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-rhs", rhs, sizeof rhs, NULL));
  PetscCall(load_matrix("A", &system->a));
  PetscCall(load_matrix("A1", &system->a1));
  PetscCall(MatCreateVecs(system->a, &system->x, &system->b));
  PetscCall(open_file(rhs, &viewer));
  PetscCall(VecLoad(system->b, viewer));
  return PetscViewerDestroy(&viewer);
}

PetscErrorCode uw_petsc_free(uw_petsc_system *system) {
  PetscCall(MatDestroy(&system->a));
  PetscCall(MatDestroy(&system->a1));
  PetscCall(VecDestroy(&system->b));
  return VecDestroy(&system->x);
}

PetscErrorCode uw_petsc_residual(const uw_petsc_system *system, double *residual) {
  Vec r;
  PetscReal left, right;
  PetscCall(VecDuplicate(system->b, &r));
  PetscCall(MatResidual(system->a, system->b, system->x, r));
  PetscCall(VecNorm(r, NORM_2, &left));
  PetscCall(VecNorm(system->b, NORM_2, &right));
  *residual = left / right;
  return VecDestroy(&r);
}
