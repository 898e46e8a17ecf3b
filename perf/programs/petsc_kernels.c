/* Times PETSc's BAIJ kernels on the matrices of linear_kernels. Each rank has a matrix of its own,
 * so that PETSc pays for no communication.
 *
 *   petsc_kernels GIGABYTES     the least that each kernel must move in one call, on all ranks */
#include "perf/programs/bench.h"
#include "perf/programs/lattice.h"

#include <petscksp.h>

enum { BLOCK = UW_LATTICE_BLOCK, AREA = UW_LATTICE_AREA, REPEATS = 4, BASIS = 30 };

typedef struct {
  Mat a;
  Vec x, y;
  double points, entries, bytes; /* the bytes of one pass over the matrix and two vectors */
} problem;

static PetscErrorCode build(double bytes, int reach, problem *p) {
  const uw_lattice lattice = uw_lattice_of_size(bytes, sizeof(double), reach);
  const PetscInt size = (PetscInt)lattice.points * BLOCK;
  int32_t columns[UW_LATTICE_WIDEST];
  double values[UW_LATTICE_WIDEST * AREA];
  *p = (problem){.points = lattice.points};
  PetscCall(MatCreateSeqBAIJ(PETSC_COMM_SELF, BLOCK, size, size, reach == 1 ? 7 : UW_LATTICE_WIDEST,
                             NULL, &p->a));
  for (PetscInt row = 0; row < lattice.points; row++) {
    const int count = uw_lattice_row(&lattice, (int32_t)row, columns, values);
    for (int k = 0; k < count; k++) {
      const PetscInt column = columns[k];
      PetscCall(MatSetValuesBlocked(p->a, 1, &row, 1, &column, values + k * AREA, INSERT_VALUES));
    }
    p->entries += count;
  }
  PetscCall(MatAssemblyBegin(p->a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(p->a, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(p->a, &p->x, &p->y));
  p->bytes = p->entries * (AREA * 8 + 4) + p->points * (2 * BLOCK * 8 + 4);
  return VecSet(p->x, 1);
}

static PetscErrorCode destroy(problem *p) {
  PetscCall(VecDestroy(&p->x));
  PetscCall(VecDestroy(&p->y));
  return MatDestroy(&p->a);
}

static PetscErrorCode time_product(const problem *p, const char *name) {
  uw_measure m = {name, p->points, p->bytes, .flops = 2 * AREA * p->entries};
  UW_TIME(m.seconds, REPEATS, PetscCall(MatMult(p->a, p->x, p->y)));
  uw_bench_print(m);
  return 0;
}

static PetscErrorCode time_ilu(const problem *p) {
  Mat factors;
  IS rows, columns;
  MatFactorInfo info;
  PetscCall(MatFactorInfoInitialize(&info));
  info.fill = 1;
  PetscCall(MatGetOrdering(p->a, MATORDERINGRCM, &rows, &columns));
  PetscCall(MatGetFactor(p->a, MATSOLVERPETSC, MAT_FACTOR_ILU, &factors));
  PetscCall(MatILUFactorSymbolic(factors, p->a, rows, columns, &info));
  uw_measure factor = {"ILU(0) factorisation", p->points, 2 * p->entries * (AREA * 8 + 4),
                       .flops = 7 * 2 * AREA * BLOCK * p->points};
  UW_TIME(factor.seconds, 2, PetscCall(MatLUFactorNumeric(factors, p->a, &info)));
  uw_bench_print(factor);
  uw_measure solve = {"ILU(0) solve", p->points, p->bytes + p->points * 2 * BLOCK * 8,
                      .flops = 2 * AREA * p->entries};
  UW_TIME(solve.seconds, REPEATS, PetscCall(MatSolve(factors, p->x, p->y)));
  uw_bench_print(solve);
  PetscCall(ISDestroy(&rows));
  PetscCall(ISDestroy(&columns));
  return MatDestroy(&factors);
}

static PetscErrorCode time_gram_schmidt(double bytes) {
  const PetscInt points = (PetscInt)(bytes / (8 * BASIS * BLOCK));
  PetscScalar sums[BASIS], weight[BASIS];
  Vec w, *basis;
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, points * BLOCK, &w));
  PetscCall(VecSet(w, 1));
  PetscCall(VecDuplicateVecs(w, BASIS, &basis));
  for (int k = 0; k < BASIS; k++) {
    weight[k] = 1e-3;
    PetscCall(VecCopy(w, basis[k]));
  }
  uw_measure m = {"Gram-Schmidt", points, 8.0 * BLOCK * points * (2 * BASIS + 3),
                  .flops = 4.0 * BASIS * BLOCK * points};
  UW_TIME(m.seconds, REPEATS, PetscCall(VecMDot(w, BASIS, basis, sums));
          PetscCall(VecMAXPY(w, BASIS, weight, basis)));
  uw_bench_print(m);
  PetscCall(VecDestroyVecs(BASIS, &basis));
  return VecDestroy(&w);
}

int main(int argc, char **argv) {
  int ranks;
  problem p;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  const double bytes = argc > 1 ? 1e9 * strtod(argv[1], NULL) / ranks : 0;
  PetscCheck(bytes >= 1e6, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "give the size in gigabytes");
  PetscCall(build(bytes, 2, &p));
  PetscCall(time_product(&p, "SpMV of A"));
  PetscCall(destroy(&p));
  PetscCall(build(bytes, 1, &p));
  PetscCall(time_product(&p, "SpMV of A1"));
  PetscCall(time_ilu(&p));
  PetscCall(destroy(&p));
  PetscCall(time_gram_schmidt(bytes));
  return PetscFinalize();
}
