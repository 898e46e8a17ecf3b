/* Stiffnesses span a dozen orders, so a small residual would say nothing of the soft far field.
 * Conjugate gradients minimise the error's energy instead, which also bounds a gradient's error. */
#include "solver/adjoint/shape/deformation.h"

#include "mesh/grid/transfer.h"
#include "mesh/grid/vector3.h"
#include "solver/adjoint/shape/elasticity.h"
#include "solver/adjoint/shape/freedom.h"

#include <string.h>
#include <upwash/upwash.h>

/* The cycle is not quite symmetric across subdomains, so each direction is made conjugate to a few
 * earlier ones explicitly. */
enum { KEPT = 2, MOST_ITERATIONS = 300, PIECE = 4096 };

/* A motion starts as a jump across the first cells, whose energy far exceeds the solution's. */
static const double motion_tolerance = 1e-15, adjoint_tolerance = 1e-12;

/* The cycle stores single precision. Without this share added to its diagonal, rounding in the
 * thinnest cells of a wake would outweigh the stiffness of the whole layer, and make it indefinite.
 */
static const double rounding_margin = 2e-7;

/* The cycle's options: the first set is fast, and the second takes over if it does not converge. */
enum { STRENGTHS = 2 };
static const struct {
  const char *key, *value[STRENGTHS];
} cycle_options[] = {{"fill", {"0", "1"}},
                     {"coarse_fill", {"0", "1"}},
                     {"compensation", {"0.1", "1"}},
                     {"coarse_weight", {"1.3", "1"}},
                     {"pre_sweeps", {"1", "2"}},
                     {"post_sweeps", {"1", "2"}},
                     {"factors", {"single", "single"}},
                     {"aggregate", {"4", "4"}},
                     {"adapt", {"off", "off"}}};

struct uw_deformation {
  uw_pool pool;
  const uw_domain *domain;
  uw_profile *profile;
  uw_stiffness stiffness;
  double *freedom; /* per point, ghosts too; zero on the walls */
  uw_solver *cycle;
  int strength, iterations;
};

static double trace(int dim, const double *block) {
  return block[0] + block[dim + 1] + (dim == 3 ? block[8] : 0);
}

/* out = left block right */
static void sandwich(int dim, const double *left, const double *block, const double *right,
                     double *out) {
  for (int r = 0; r < dim; r++) {
    uw_v3 row = {0};
    for (int k = 0; k < dim; k++)
      row = uw_v3_step(row, left[dim * r + k], uw_v3_load(dim, block, k));
    uw_v3_store(dim, out, r, uw_v3_multiply(dim, right, 0, row));
  }
}

/* One row of the stiffness between free directions, for the AMG cycle; a held direction gets an
 * equation of its own. Returns the row's length. */
static int free_row(const uw_deformation *m, int32_t row, int64_t *columns, double *values) {
  const uw_domain *d = m->domain;
  const uw_pattern *pattern = &m->stiffness.pattern;
  const int dim = d->dim, size = dim * dim;
  const double *own = m->freedom + (size_t)size * row;
  int count = 1;
  double diagonal[9] = {0};
  for (int64_t e = pattern->start[row]; e < pattern->start[row + 1]; e++) {
    const int32_t column = pattern->column[e];
    const double *other = m->freedom + (size_t)size * column,
                 *block = m->stiffness.blocks + size * e;
    for (int k = 0; k < size; k++) diagonal[k] -= block[k];
    if (trace(dim, own) < 0.5 || trace(dim, other) < 0.5) continue;
    if (d->on_boundary[row] || d->on_boundary[column])
      sandwich(dim, own, block, other, values + size * count);
    else
      memcpy(values + size * count, block, size * sizeof *block);
    columns[count++] = d->global[column];
  }
  columns[0] = d->global[row];
  sandwich(dim, own, diagonal, own, values);
  const double mean = trace(dim, diagonal) / dim;
  for (int k = 0; k < size; k++)
    values[k] += mean * ((k % (dim + 1) ? 0 : 1 + rounding_margin) - own[k]);
  return count;
}

static uw_status from_solver(const uw_deformation *m, uw_status status, uw_error *error) {
  if (status == UW_OK) return UW_OK;
  return UW_FAIL(error, status, "mesh deformation: %s", uw_solver_error(m->cycle));
}

static uw_status set_up_cycle(uw_deformation *m, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = m->domain;
  const int size = d->dim * d->dim;
  const int64_t most = uw_entries(&m->stiffness.pattern) + d->owned;
  int64_t *start = UW_NEW(&scratch, int64_t, d->owned + 1);
  int64_t *columns = UW_NEW(&scratch, int64_t, most);
  double *values = UW_NEW(&scratch, double, most *size);
  UW_TRY(uw_agree_allocated(d->comm, &scratch, error));
  for (int32_t p = 0; p < d->owned; p++)
    start[p + 1] = start[p] + free_row(m, p, columns + start[p], values + size * start[p]);
  for (size_t k = 0; k < sizeof cycle_options / sizeof *cycle_options; k++) {
    const char *value = cycle_options[k].value[m->strength];
    UW_TRY(from_solver(m, uw_solver_set_option(m->cycle, cycle_options[k].key, value), error));
  }
  const uw_matrix a1 = {d->dim, d->owned, start, columns, values};
  return from_solver(m, uw_solver_setup(m->cycle, &a1), error);
}

static uw_status set_up(uw_deformation *m, uw_error *error) {
  const uw_domain *d = m->domain;
  const size_t size = (size_t)d->dim * d->dim;
  m->freedom = UW_NEW(&m->pool, double, size * d->points);
  UW_TRY(uw_agree_allocated(d->comm, &m->pool, error));
  UW_TRY(uw_find_freedom(d, m->freedom, error));
  for (int32_t p = 0; p < d->points; p++)
    if (d->on_boundary[p] >> UW_BOUNDARY_WALL & 1)
      memset(m->freedom + size * p, 0, size * sizeof(double));
  UW_TRY(uw_stiffness_assemble(d, &m->pool, &m->stiffness, error));
  const uw_status created = uw_solver_create(d->comm, &m->cycle);
  if (created != UW_OK) return UW_FAIL(error, created, "mesh deformation: cannot create a solver");
  return set_up_cycle(m, error);
}

uw_status uw_deformation_create(const uw_domain *domain, uw_profile *profile,
                                uw_deformation **deformation, uw_error *error) {
  UW_SCRATCH(pool);
  *deformation = NULL;
  uw_deformation *m = UW_NEW(&pool, uw_deformation, 1);
  UW_TRY(uw_agree_allocated(domain->comm, &pool, error));
  *m = (uw_deformation){.pool = pool, .domain = domain, .profile = profile};
  pool = (uw_pool){0};
  uw_region *region = uw_profile_begin(profile, "elasticity set-up", UW_NO_LEVEL);
  const uw_status status = set_up(m, error);
  uw_profile_end(region, 0);
  if (status == UW_OK)
    *deformation = m;
  else
    uw_deformation_destroy(m);
  return status;
}

void uw_deformation_destroy(uw_deformation *deformation) {
  if (!deformation) return;
  uw_solver_destroy(deformation->cycle);
  uw_pool pool = deformation->pool;
  uw_pool_free(&pool);
}

int uw_deformation_iterations(const uw_deformation *deformation) {
  return deformation->iterations;
}

static void keep_free_part(const uw_deformation *m, double *v) {
  const uw_domain *d = m->domain;
  for (int32_t k = 0; k < d->patches; k++) {
    const int32_t p = d->patch[k].point;
    uw_v3_store(d->dim, v, p, uw_v3_multiply(d->dim, m->freedom, p, uw_v3_load(d->dim, v, p)));
  }
}

/* `u` has room for the ghosts. */
static void find_force(const uw_deformation *m, double *u, double *force) {
  uw_halo_forward(m->domain->halo, m->domain->dim, u);
  uw_stiffness_apply(m->domain->dim, &m->stiffness, u, force);
}

/* The vectors of one solve. */
typedef struct {
  MPI_Comm comm;
  int64_t length;
  double *partial; /* a sum per piece, so that the thread count changes nothing */
  double *u, *r, released;
  double *p[KEPT + 1], *kp[KEPT + 1], energy[KEPT + 1]; /* the newest direction first */
} workspace;

static double inner(const workspace *w, const double *a, const double *b) {
  const int64_t pieces = (w->length + PIECE - 1) / PIECE;
#pragma omp parallel for schedule(static) if (pieces > 4)
  for (int64_t piece = 0; piece < pieces; piece++) {
    const int64_t end = piece + 1 < pieces ? (piece + 1) * PIECE : w->length;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t k = piece * PIECE; k < end; k++) sum += a[k] * b[k];
    w->partial[piece] = sum;
  }
  double total = 0;
  for (int64_t piece = 0; piece < pieces; piece++) total += w->partial[piece];
  MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, w->comm);
  return total;
}

static void add_multiple(const workspace *w, double factor, const double *from, double *to) {
#pragma omp parallel for simd schedule(static) if (w->length > 4 * (int64_t)PIECE)
  for (int64_t k = 0; k < w->length; k++) to[k] += factor * from[k];
}

static uw_status make_workspace(const uw_domain *d, uw_pool *pool, workspace *w, uw_error *error) {
  *w = (workspace){.comm = d->comm, .length = (int64_t)d->dim * d->owned};
  w->partial = UW_NEW(pool, double, w->length / PIECE + 1);
  w->u = UW_NEW(pool, double, d->dim * d->points);
  w->r = UW_NEW(pool, double, w->length);
  for (int k = 0; k <= KEPT; k++) {
    w->p[k] = UW_NEW(pool, double, d->dim * d->points);
    w->kp[k] = UW_NEW(pool, double, w->length);
  }
  return uw_agree_allocated(d->comm, pool, error);
}

static void age_directions(workspace *w) {
  double *p = w->p[KEPT], *kp = w->kp[KEPT];
  for (int k = KEPT; k > 0; k--)
    w->p[k] = w->p[k - 1], w->kp[k] = w->kp[k - 1], w->energy[k] = w->energy[k - 1];
  w->p[0] = p;
  w->kp[0] = kp;
}

/* Adds to u the motion of the free points that takes up the load r. It ends when a step releases
 * less than `tolerance` squared of all the energy released so far. */
static uw_status descend(uw_deformation *m, workspace *w, double tolerance, bool *converged,
                         uw_error *error) {
  for (int iteration = 0; iteration < MOST_ITERATIONS && !*converged; iteration++) {
    m->iterations++;
    age_directions(w);
    double *p = w->p[0], *kp = w->kp[0];
    UW_TRY(from_solver(m, uw_solver_precondition(m->cycle, w->r, p), error));
    keep_free_part(m, p);
    for (int k = 1; k <= KEPT && k <= iteration; k++)
      add_multiple(w, -inner(w, p, w->kp[k]) / w->energy[k], w->p[k], p);
    find_force(m, p, kp);
    keep_free_part(m, kp);
    w->energy[0] = inner(w, p, kp);
    const double work = inner(w, p, w->r), step = work / w->energy[0];
    *converged = w->energy[0] == 0;
    if (!isfinite(step)) break;
    add_multiple(w, step, p, w->u);
    add_multiple(w, -step, kp, w->r);
    w->released += step * work;
    /* A short step that releases little is a stall. */
    *converged = step * work <= tolerance * tolerance * w->released && step > 0.01;
  }
  return UW_OK;
}

static uw_status settle(uw_deformation *m, workspace *w, double tolerance, uw_error *error) {
  keep_free_part(m, w->r);
  m->iterations = 0;
  if (!isfinite(inner(w, w->r, w->r))) {
    for (int64_t k = 0; k < w->length; k++) w->u[k] = NAN;
    return UW_OK;
  }
  for (bool converged = false;;) {
    UW_TRY(descend(m, w, tolerance, &converged, error));
    if (converged) return UW_OK;
    if (m->strength + 1 == STRENGTHS) break;
    m->strength++;
    UW_TRY(set_up_cycle(m, error));
  }
  return UW_FAIL(error, UW_ERROR_INPUT,
                 "the mesh deformation did not converge in %d iterations; 'upwash mesh info' shows "
                 "the worst cells",
                 m->iterations);
}

uw_status uw_deformation_apply(uw_deformation *deformation, const double *wall_motion,
                               double *motion, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = deformation->domain;
  workspace w;
  UW_TRY(make_workspace(d, &scratch, &w, error));
  uw_region *region = uw_profile_begin(deformation->profile, "mesh deformation", UW_NO_LEVEL);
  for (int32_t k = 0; k < d->wall.owned; k++)
    uw_v3_store(d->dim, w.u, d->wall.point[k], uw_v3_load(d->dim, wall_motion, d->wall.first + k));
  find_force(deformation, w.u, w.r);
  for (int64_t k = 0; k < w.length; k++) w.r[k] = -w.r[k];
  const uw_status status = settle(deformation, &w, motion_tolerance, error);
  for (int64_t k = 0; k < w.length; k++) motion[k] = w.u[k];
  uw_profile_end(region, 0);
  return status;
}

uw_status uw_deformation_reverse(uw_deformation *deformation, const double *motion_bar,
                                 double *wall_bar, uw_error *error) {
  UW_SCRATCH(scratch);
  const uw_domain *d = deformation->domain;
  workspace w;
  UW_TRY(make_workspace(d, &scratch, &w, error));
  uw_region *region = uw_profile_begin(deformation->profile, "mesh adjoint", UW_NO_LEVEL);
  for (int64_t k = 0; k < w.length; k++) w.r[k] = motion_bar[k];
  const uw_status status = settle(deformation, &w, adjoint_tolerance, error);
  find_force(deformation, w.u, w.r);
  for (int64_t k = 0; k < w.length; k++) w.r[k] = motion_bar[k] - w.r[k];
  uw_domain_to_wall(d, d->dim, w.r, wall_bar);
  uw_profile_end(region, 0);
  return status;
}
