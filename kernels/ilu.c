/* The numeric half of ILU(k). */
#include "kernels/ilu.h"

#include "kernels/variants/tables.h"

void uw_ilu_free(uw_ilu *ilu) {
  uw_pool_free(&ilu->pool);
  *ilu = (uw_ilu){0};
}

uw_status uw_ilu_factor(uw_ilu *ilu, const uw_sparse *a, double compensation, uw_error *error) {
  UW_SCRATCH(scratch);
  const int threads = ilu->schedule.threads;
  uw_factor_space *spaces = UW_NEW(&scratch, uw_factor_space, threads);
  for (int t = 0; spaces && t < threads; t++) {
    spaces[t].place = UW_NEW(&scratch, int32_t, ilu->rows);
    spaces[t].column = UW_NEW(&scratch, int32_t, ilu->widest);
    spaces[t].blocks = UW_NEW(&scratch, float, ilu->widest * a->block * uw_padded(a->block));
  }
  float *upper = ilu->upper.single;
  if (!upper)
    upper = UW_NEW(&scratch, float, uw_entries(&ilu->upper.pattern) * a->block * a->block);
  UW_TRY(uw_pool_check(&scratch, error));
  const uw_factor_job job = {ilu, a, compensation, spaces, upper};
  uw_schedule_run(&ilu->schedule, ilu->engine.factor->rows, NULL, &job);
  ilu->replaced = 0;
  for (int t = 0; t < threads; t++) ilu->replaced += spaces[t].replaced;
  return UW_OK;
}

void uw_ilu_solve(const uw_ilu *ilu, int count, const double *b, double *x, bool add) {
  const uw_sweep_job job = {ilu, count, b, x, add};
  uw_schedule_run(&ilu->schedule, ilu->engine.sweep->forward, ilu->engine.sweep->backward, &job);
}

double uw_ilu_bytes(const uw_ilu *ilu, int count) {
  return uw_sparse_bytes(&ilu->lower, ilu->rows, count) +
         uw_sparse_bytes(&ilu->upper, ilu->rows, count) + 2.0 * sizeof(int32_t) * ilu->rows;
}
