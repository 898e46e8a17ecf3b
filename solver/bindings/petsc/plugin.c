/* Upwash's AMG cycle as a PETSc preconditioner: -dll_append libupwash_petsc.so -pc_type upwash. */
#include "mesh/parallel/repartition.h"
#include "solver/bindings/petsc/rows.h"

#include <omp.h>
#include <petsc/private/pcimpl.h>
#include <upwash/upwash.h>

enum { NAME_SIZE = 256 };

/* The cycle on the preconditioning matrix, or on its transpose. */
typedef struct {
  uw_solver *solver;
  enum { CURRENT, NEW_VALUES, NEW_PATTERN } state;
  uw_repartition *plan; /* or NULL, to work on PETSc's own partition */
  double *r, *z;        /* on the plan's partition */
} cycle;

typedef struct {
  cycle forward, transposed;
  PetscInt block, threads; /* a block of 0 means the matrix's own */
  PetscBool repartition;
} plugin;

static PetscErrorCode report(PC pc, uw_status status, const char *message) {
  PetscCheck(status == UW_OK, PetscObjectComm((PetscObject)pc),
             status == UW_ERROR_MEMORY ? PETSC_ERR_MEM : PETSC_ERR_LIB, "Upwash: %s", message);
  return 0;
}

static PetscErrorCode check(PC pc, const uw_solver *solver, uw_status status) {
  return report(pc, status, solver ? uw_solver_error(solver) : uw_status_name(status));
}

/* Hands on every -pc_upwash_KEY but the plug-in's own, so the solver judges keys and values. */
static PetscErrorCode pass_options(PC pc, uw_solver *solver) {
  PetscOptions options = ((PetscObject)pc)->options;
  const char *prefix;
  char stem[NAME_SIZE], value[NAME_SIZE], *all, *rest;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscSNPrintf(stem, sizeof stem, "-%spc_upwash_", prefix ? prefix : ""));
  PetscCall(PetscOptionsGetAll(options, &all));
  for (char *word = strtok_r(all, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
    if (strncasecmp(word, stem, strlen(stem)) != 0) continue;
    const char *key = word + strlen(stem);
    if (!strcasecmp(key, "block") || !strcasecmp(key, "threads") || !strcasecmp(key, "repartition"))
      continue;
    value[0] = '\0';
    PetscCall(PetscOptionsGetString(options, NULL, word, value, sizeof value, NULL));
    PetscCall(check(pc, solver, uw_solver_set_option(solver, key, value)));
  }
  return PetscFree(all);
}

static PetscErrorCode create_solver(PC pc, uw_solver **solver) {
  const int hosts_threads = omp_get_max_threads();
  omp_set_num_threads((int)((plugin *)pc->data)->threads);
  const uw_status status = uw_solver_create(PetscObjectComm((PetscObject)pc), solver);
  omp_set_num_threads(hosts_threads);
  PetscCall(check(pc, *solver, status));
  return pass_options(pc, *solver);
}

static PetscErrorCode choose_block(PC pc, PetscInt *block) {
  PetscInt rows;
  *block = ((plugin *)pc->data)->block;
  if (*block == 0) PetscCall(MatGetBlockSize(pc->pmat, block));
  PetscCall(MatGetLocalSize(pc->pmat, &rows, NULL));
  int split = rows % *block != 0;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &split, 1, MPI_INT, MPI_LOR, PetscObjectComm((PetscObject)pc)));
  PetscCheck(!split, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_SIZ,
             "Upwash: a rank's rows are no multiple of the block size %d", (int)*block);
  return 0;
}

static PetscErrorCode drop_plan(cycle *c) {
  uw_repartition_destroy(c->plan);
  c->plan = NULL;
  return PetscFree2(c->r, c->z);
}

/* A partition that cuts strong couplings, as most do that were not made for this, can cost several
 * times the iterations. Moving the vectors in each cycle costs far less. */
static PetscErrorCode make_plan(PC pc, cycle *c, const uw_rows *rows) {
  int ranks;
  uw_error error;
  MPI_Comm comm = PetscObjectComm((PetscObject)pc);
  PetscCall(drop_plan(c));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (ranks == 1 || !((plugin *)pc->data)->repartition) return 0;
  PetscCall(report(pc, uw_repartition_create(comm, rows, &c->plan, &error), error.message));
  const size_t length = (size_t)uw_repartition_rows(c->plan) * (size_t)rows->block + 1;
  return PetscMalloc2(length, &c->r, length, &c->z);
}

/* A matrix that allows no preconditioner is a failed solve to PETSc, not an error. */
static PetscErrorCode update(PC pc, cycle *c, Mat matrix) {
  UW_SCRATCH(pool);
  uw_error error;
  PetscInt block;
  uw_rows given, rows;
  if (!c->solver) PetscCall(create_solver(pc, &c->solver));
  PetscCall(choose_block(pc, &block));
  PetscCall(uw_petsc_rows(matrix, block, &pool, &given));
  if (c->state == NEW_PATTERN) PetscCall(make_plan(pc, c, &given));
  rows = given;
  if (c->plan)
    PetscCall(
        report(pc, uw_repartition_matrix(c->plan, &given, &pool, &rows, &error), error.message));
  const uw_matrix a1 = UW_SAME_ROWS(uw_matrix, rows);
  /* PETSc does not notice every change of a parallel BAIJ pattern; the refresh does. */
  uw_status status = c->state == NEW_VALUES ? uw_solver_refresh(c->solver, &a1) : UW_ERROR_INPUT;
  if (status == UW_ERROR_INPUT) status = uw_solver_setup(c->solver, &a1);
  c->state = status == UW_OK ? CURRENT : NEW_PATTERN;
  pc->failedreason = status == UW_OK ? PC_NOERROR : PC_FACTOR_NUMERIC_ZEROPIVOT;
  if (status == UW_ERROR_NUMERIC && !pc->erroriffailure)
    return PetscInfo(pc, "%s\n", uw_solver_error(c->solver));
  return check(pc, c->solver, status);
}

static void outdate(PC pc, cycle *c) {
  const int keep = c->solver && c->state != NEW_PATTERN && pc->flag == SAME_NONZERO_PATTERN;
  c->state = keep ? NEW_VALUES : NEW_PATTERN;
}

static PetscErrorCode set_up(PC pc) {
  plugin *p = pc->data;
  outdate(pc, &p->forward);
  outdate(pc, &p->transposed);
  return update(pc, &p->forward, pc->pmat);
}

static PetscErrorCode apply_cycle(PC pc, const cycle *c, Vec r, Vec z) {
  const PetscScalar *in;
  PetscScalar *out;
  if (c->state != CURRENT) return VecSet(z, PETSC_INFINITY);
  PetscCall(VecGetArrayRead(r, &in));
  PetscCall(VecGetArrayWrite(z, &out));
  if (c->plan) uw_repartition_vector(c->plan, in, c->r);
  const uw_status status =
      uw_solver_precondition(c->solver, c->plan ? c->r : in, c->plan ? c->z : out);
  if (c->plan) uw_repartition_vector_back(c->plan, c->z, out);
  PetscCall(VecRestoreArrayWrite(z, &out));
  PetscCall(VecRestoreArrayRead(r, &in));
  return check(pc, c->solver, status);
}

static PetscErrorCode apply(PC pc, Vec r, Vec z) {
  return apply_cycle(pc, &((plugin *)pc->data)->forward, r, z);
}

/* For KSPSolveTranspose: a cycle of its own, built on first use. */
static PetscErrorCode apply_transpose(PC pc, Vec r, Vec z) {
  cycle *c = &((plugin *)pc->data)->transposed;
  if (c->state != CURRENT) {
    Mat transposed;
    PetscCall(MatTranspose(pc->pmat, MAT_INITIAL_MATRIX, &transposed));
    PetscCall(update(pc, c, transposed));
    PetscCall(MatDestroy(&transposed));
  }
  return apply_cycle(pc, c, r, z);
}

static PetscErrorCode set_from_options(PC pc, PetscOptionItems *PetscOptionsObject) {
  plugin *p = pc->data;
  PetscOptionsHeadBegin(PetscOptionsObject, "Upwash (also -pc_upwash_KEY, for each [linear] key)");
  PetscCall(PetscOptionsBoundedInt("-pc_upwash_block", "Unknowns per point (0: the matrix's)", NULL,
                                   p->block, &p->block, NULL, 0));
  PetscCall(PetscOptionsBoundedInt("-pc_upwash_threads", "OpenMP threads per rank", NULL,
                                   p->threads, &p->threads, NULL, 1));
  PetscCall(PetscOptionsBool("-pc_upwash_repartition", "Work on a partition of Upwash's own", NULL,
                             p->repartition, &p->repartition, NULL));
  PetscOptionsHeadEnd();
  return 0;
}

static PetscErrorCode view(PC pc, PetscViewer viewer) {
  const plugin *p = pc->data;
  PetscBool text;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &text));
  if (!text) return 0;
  return PetscViewerASCIIPrintf(viewer, "  Upwash %s, threads per rank: %d\n%s", uw_version(),
                                (int)p->threads,
                                p->forward.solver ? uw_solver_notes(p->forward.solver) : "");
}

static PetscErrorCode reset(PC pc) {
  plugin *p = pc->data;
  uw_solver_destroy(p->forward.solver);
  uw_solver_destroy(p->transposed.solver);
  PetscCall(drop_plan(&p->forward));
  PetscCall(drop_plan(&p->transposed));
  p->forward = p->transposed = (cycle){.state = NEW_PATTERN};
  return 0;
}

static PetscErrorCode destroy(PC pc) {
  PetscCall(reset(pc));
  return PetscFree(pc->data);
}

/* A PETSc program usually has a rank on every core, so threads are used only when asked for. */
static PetscErrorCode create(PC pc) {
  plugin *p;
  PetscCall(PetscNew(&p));
  p->threads = getenv("OMP_NUM_THREADS") ? omp_get_max_threads() : 1;
  p->repartition = PETSC_TRUE;
  pc->data = p;
  pc->ops->setup = set_up;
  pc->ops->apply = apply;
  pc->ops->applytranspose = apply_transpose;
  pc->ops->setfromoptions = set_from_options;
  pc->ops->view = view;
  pc->ops->reset = reset;
  pc->ops->destroy = destroy;
  return reset(pc);
}

/* PETSc calls the function that is named after the library's file. */
UW_API PetscErrorCode PetscDLLibraryRegister_upwash_petsc(void);
PetscErrorCode PetscDLLibraryRegister_upwash_petsc(void) {
  return PCRegister("upwash", create);
}
