#include "solver/linear/smoother.h"

static uw_status ilu_create(void *state, const uw_subdomain *subdomain, uw_error *error) {
  return uw_ilu_create(subdomain->engine, subdomain->matrix, subdomain->shape, state, error);
}

static uw_status ilu_update(void *state, const uw_sparse *matrix, double compensation,
                            uw_error *error) {
  return uw_ilu_factor(state, matrix, compensation, error);
}

static void ilu_solve(void *state, int count, const double *b, double *x, bool add) {
  uw_ilu_solve(state, count, b, x, add);
}

static double ilu_bytes(const void *state, int count) {
  return uw_ilu_bytes(state, count);
}

static void ilu_free(void *state) {
  uw_ilu_free(state);
}

static const uw_smoother ilu = {"ilu solve", "ilu factor", sizeof(uw_ilu), ilu_create,
                                ilu_update,  ilu_solve,    ilu_bytes,      ilu_free};

const uw_smoother *uw_smoother_at(int place) {
  static const uw_smoother *const all[] = {&ilu, &uw_point_smoother, &uw_line_smoother};
  return all[place];
}
