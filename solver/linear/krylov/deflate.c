/* The restart of GCRO-DR. With S the search directions and Q the orthonormal vectors, so that
 * B S = Q H, the harmonic Ritz vectors S p satisfy  H^+ Q^T S p = p / value. */
#include "solver/linear/krylov/space.h"

#include <math.h>
#include <string.h>

void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda,
            double *real, double *imaginary, double *vl, const int *ldvl, double *vr,
            const int *ldvr, double *work, const int *lwork, int *info, size_t, size_t);

/* Matrices lie by columns; all have n + 1 rows of room. */
typedef struct {
  int n, rows;
  double *pencil, *vectors, *real, *imaginary, *work;
  double *chosen, *images; /* the new u in terms of S, and their orthonormal images in Q */
  double *triangle;        /* their part of H */
} ritz;

enum { WORK_PER_ROW = 8 };

/* Takes from column j its parts along the earlier ones, and normalises it. Sets j + 1 coefficients,
 * and returns whether enough was left. */
static bool orthonormalise(int rows, int j, double *columns, double *coefficients) {
  double *mine = columns + j * rows, before = 0, after = 0;
  for (int i = 0; i < rows; i++) before += mine[i] * mine[i];
  memset(coefficients, 0, j * sizeof *coefficients);
  for (int pass = 0; pass < 2; pass++)
    for (int k = 0; k < j; k++) {
      double dot = 0;
      for (int i = 0; i < rows; i++) dot += columns[k * rows + i] * mine[i];
      for (int i = 0; i < rows; i++) mine[i] -= dot * columns[k * rows + i];
      coefficients[k] += dot;
    }
  for (int i = 0; i < rows; i++) after += mine[i] * mine[i];
  coefficients[j] = sqrt(after);
  for (int i = 0; i < rows; i++) mine[i] /= coefficients[j];
  return after > 1e-16 * before;
}

/* Adds eigenvector `e` as choice j, unless it depends on the earlier choices. */
static bool choose(const uw_space *space, const ritz *r, int e, int j) {
  double *p = r->chosen + j * r->rows, *image = r->images + j * r->rows;
  memcpy(p, r->vectors + e * r->rows, r->n * sizeof *p);
  if (!orthonormalise(r->rows, j, r->chosen, r->work)) return false;
  memset(image, 0, r->rows * sizeof *image);
  for (int c = 0; c < r->n; c++) {
    const double *h = uw_space_column(space, space->hessenberg, c);
    for (int i = 0; i <= c + (c >= space->kept); i++) image[i] += h[i] * p[c];
  }
  return orthonormalise(r->rows, j, r->images, r->triangle + j * r->rows);
}

/* The first columns of the pencil hold Q^T u. A complex pair gives its real and imaginary parts.
 * Returns how many vectors it has chosen. */
static int find_vectors(const uw_space *space, const ritz *r) {
  for (int c = 0; c < r->n; c++) {
    double *column = r->pencil + c * r->rows;
    if (c >= space->kept) column[c] = 1;
    uw_space_rotate(space, column);
    uw_space_back_substitute(space, column);
    for (int i = 0; i < r->n; i++)
      if (!isfinite(column[i])) return 0;
  }
  const int room = WORK_PER_ROW * r->rows;
  int info, count = 0;
  dgeev_("N", "V", &r->n, r->pencil, &r->rows, r->real, r->imaginary, NULL, &r->rows, r->vectors,
         &r->rows, r->work, &room, &info, 1, 1);
  if (info != 0) return 0;
  double *size = r->real;
  for (int e = 0; e < r->n; e++) size[e] = hypot(r->real[e], r->imaginary[e]);
  for (int tried = 0; tried < r->n && count < space->shape.deflation; tried++) {
    int best = 0;
    for (int e = 1; e < r->n; e++)
      if (size[e] > size[best]) best = e;
    size[best] = -1;
    count += choose(space, r, best, count);
  }
  return count;
}

/* Forms the new u and their images in one pass over the basis. */
static uw_status recombine(uw_space *space, const ritz *r, int count, uw_error *error) {
  UW_SCRATCH(scratch);
  const int first_q = space->shape.deflation, all = first_q + r->rows;
  double *weights = UW_NEW(&scratch, double, 2 * count * all);
  int *targets = UW_NEW(&scratch, int, 2 * count);
  UW_TRY(uw_pool_check(&scratch, error));
  for (int j = 0; j < count; j++) {
    for (int c = 0; c < r->n; c++)
      weights[j * all + (c < space->kept ? c : first_q + c)] = r->chosen[j * r->rows + c];
    memcpy(weights + (count + j) * all + first_q, r->images + j * r->rows,
           r->rows * sizeof(double));
    targets[j] = j;
    targets[count + j] = first_q + j;
  }
  UW_TRY(
      uw_basis_transform(&space->basis, (uw_vectors){0, all}, 2 * count, targets, weights, error));
  for (int j = 0; j < count; j++) {
    double *gram = uw_space_column(space, space->gram, j);
    memcpy(uw_space_column(space, space->hessenberg, j), r->triangle + j * r->rows,
           (j + 1) * sizeof(double));
    for (int i = 0; i <= j; i++) gram[i] = i == j;
  }
  return UW_OK;
}

static uw_status prepare(const uw_space *space, uw_pool *pool, ritz *r, uw_error *error) {
  const int rows = space->columns + 1, part = space->shape.deflation * rows;
  *r = (ritz){.n = space->columns,
              .rows = rows,
              .pencil = UW_NEW(pool, double, rows *rows),
              .vectors = UW_NEW(pool, double, rows *rows),
              .real = UW_NEW(pool, double, rows),
              .imaginary = UW_NEW(pool, double, rows),
              .work = UW_NEW(pool, double, WORK_PER_ROW *rows),
              .chosen = UW_NEW(pool, double, 3 * part)};
  UW_TRY(uw_pool_check(pool, error));
  r->images = r->chosen + part;
  r->triangle = r->images + part;
  if (!space->kept) return UW_OK;
  return uw_basis_cross(&space->basis, (uw_vectors){space->shape.deflation, rows},
                        (uw_vectors){0, space->kept}, r->pencil, error);
}

/* One rank decides, so that all keep the same vectors however LAPACK rounds. */
uw_status uw_space_deflate(const uw_context *context, uw_space *space, uw_error *error) {
  UW_SCRATCH(scratch);
  ritz r;
  int rank, count = 0;
  UW_TRY(uw_agree(context->comm, prepare(space, &scratch, &r, error), error));
  uw_sum(context, space->kept * r.rows, r.pencil);
  MPI_Comm_rank(context->comm, &rank);
  if (rank == 0) count = find_vectors(space, &r);
  MPI_Bcast(&count, 1, MPI_INT, 0, context->comm);
  MPI_Bcast(r.chosen, 3 * space->shape.deflation * r.rows, MPI_DOUBLE, 0, context->comm);
  const uw_status status = uw_agree(context->comm, recombine(space, &r, count, error), error);
  space->kept = status == UW_OK ? count : 0;
  return status;
}
