#include "kernels/sparse.h"

#include "kernels/variants/tables.h"

#include <math.h>
#include <string.h>

double uw_sparse_bytes(const uw_sparse *a, int32_t rows, int count) {
  const double value = a->single ? sizeof(float) : sizeof(double);
  return (double)a->pattern.start[rows] * (a->block * a->block * value + sizeof(int32_t)) +
         (double)rows * (sizeof(int64_t) + 2.0 * count * a->block * sizeof(double));
}

void uw_sparse_multiply(const uw_engine *engine, const uw_sparse *a, const uw_product *product) {
#pragma omp parallel num_threads(uw_threads_for(engine, uw_sparse_bytes(a, product->rows, 1)))
  (a->single ? engine->product->single : engine->product->exact)(a, product,
                                                                 uw_my_span(product->rows));
}

void uw_sparse_multiply_transposed(const uw_engine *engine, const uw_sparse *a,
                                   const uw_pattern *transpose, const int64_t *source,
                                   const double *x, double *y) {
#pragma omp parallel num_threads(uw_threads_for(engine, uw_sparse_bytes(a, a->pattern.rows, 1)))
  engine->product->transposed(a, transpose, source, x, y, uw_my_span(transpose->rows));
}

bool uw_sparse_round(const uw_engine *engine, const uw_sparse *a, int32_t rows, const double *scale,
                     double *largest) {
  const int area = a->block * a->block;
  bool finite = true;
  if (largest) memset(largest, 0, area * sizeof *largest);
#pragma omp parallel num_threads(uw_threads_for(engine, uw_sparse_bytes(a, rows, 1)))
  {
    const uw_span span = uw_my_span(rows);
    double mine[UW_MAX_BLOCK * UW_MAX_BLOCK];
    engine->product->round(a, scale, mine,
                           (uw_span){a->pattern.start[span.begin], a->pattern.start[span.end]});
#pragma omp critical(uw_sparse_round)
    for (int k = 0; k < area; k++) {
      finite = finite && isfinite(mine[k]);
      if (largest) largest[k] = fmax(largest[k], mine[k]);
    }
  }
  return finite;
}
