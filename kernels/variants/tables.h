/* The kernels that are compiled once per instruction set. Each works on one thread's span. */
#ifndef UW_KERNELS_VARIANTS_TABLES_H
#define UW_KERNELS_VARIANTS_TABLES_H

#include "kernels/basis.h"
#include "kernels/ilu.h"
#include "kernels/packed.h"
#include "kernels/relax.h"
#include "kernels/transfer.h"
#include "kernels/vector.h"

struct uw_product_kernels {
  void (*compact)(const uw_sparse *a, const uw_product *product, uw_span rows);
  void (*exact)(const uw_sparse *a, const uw_product *product, uw_span rows);
};

struct uw_convert_kernels {
  /* A place of `largest` is NaN or infinite if a value there is. */
  void (*round)(const uw_sparse *a, const double *scale, double *largest, uw_span entries);
  void (*halve)(const uw_sparse *a, const uw_sparse *copy, uw_span rows);
};

typedef struct {
  const uw_sparse *a;
  const double *scale;
  double *largest; /* of this thread's rows */
  float *floats;   /* room for a row and a block, a number per block, and a vector */
  uw_packed *packed;
} uw_packing_job;

struct uw_packed_kernels {
  /* Writes from `place` in the stream on, and returns where it has ended. */
  int64_t (*pack)(const uw_packing_job *job, uw_span rows, int64_t place);
  void (*multiply)(const uw_sparse *a, const uw_product *product, uw_span rows);
};

typedef struct {
  const uw_ilu *ilu;
  int count;
  const double *b;
  double *x;
  bool add;
} uw_sweep_job;

struct uw_sweep_kernels {
  uw_sweep_fn forward, backward;
};

/* The length of a block's column in the row that is being eliminated. */
static inline int uw_padded(int block) {
  return (block + 7) / 8 * 8;
}

/* One thread's copy of the row that it is eliminating. */
typedef struct {
  _Alignas(64) int32_t *place; /* per slot: 1 + its place in the row, or 0 */
  int32_t *column;             /* the slot at each place */
  float *blocks;
  int64_t replaced;
} uw_factor_space;

typedef struct {
  const uw_ilu *ilu;
  const uw_sparse *a;
  double compensation;
  uw_factor_space *spaces;
  float *upper;         /* the upper factor in single precision, while later rows need it */
  const int64_t *place; /* per slot: its row's first block there */
} uw_factor_job;

struct uw_factor_kernels {
  uw_sweep_fn rows;
};

typedef struct {
  const uw_transfer *transfer;
  const uw_sparse *fine, *coarse;
  int32_t *place; /* per coarse column */
  double *sums;   /* one coarse row */
} uw_galerkin_job;

struct uw_transfer_kernels {
  void (*gather)(const uw_transfer *transfer, int count, const double *fine, double *coarse,
                 uw_span aggregates);
  void (*spread)(const uw_transfer *transfer, int count, double weight, const double *coarse,
                 double *fine, bool add, uw_span points);
  void (*galerkin)(const uw_galerkin_job *job, uw_span aggregates);
  void (*copy)(uw_panel_shape shape, double *const *vectors, double *panel, bool pack,
               uw_span points);
};

/* Consecutive chunks of UW_CHUNK values. */
typedef struct {
  void *values;
  int count;
  bool single;
  int64_t stride; /* bytes to the chunks that will be read after these */
} uw_chunks;

struct uw_chunk_kernels {
  void (*dots)(uw_chunks v, const double *p, const double *q, double *with_p, double *with_q);
  void (*combine)(uw_chunks v, const double *weight, double scale, double *w);
  void (*store)(double *w, uw_chunks target);
};

typedef struct {
  const uw_relax *relax;
  int count;
  const double *b;
  double *x;
  bool from_zero;
  double *work; /* this thread's */
} uw_relax_job;

struct uw_relax_kernels {
  void (*sweep)(const uw_relax_job *job, uw_span units);
};

struct uw_line_factor_kernels {
  /* Returns how many pivots it replaced. */
  int64_t (*units)(const uw_relax *relax, const uw_sparse *a, double damping, uw_span units);
};

extern const struct uw_product_kernels uw_product_portable, uw_product_avx2, uw_product_avx512;
extern const struct uw_convert_kernels uw_convert_portable, uw_convert_avx2, uw_convert_avx512;
extern const struct uw_packed_kernels uw_packed_portable, uw_packed_avx2, uw_packed_avx512;
extern const struct uw_sweep_kernels uw_sweep_portable, uw_sweep_avx2, uw_sweep_avx512;
extern const struct uw_factor_kernels uw_factor_portable, uw_factor_avx2, uw_factor_avx512;
extern const struct uw_transfer_kernels uw_transfer_portable, uw_transfer_avx2, uw_transfer_avx512;
extern const struct uw_chunk_kernels uw_chunk_portable, uw_chunk_avx2, uw_chunk_avx512;
extern const struct uw_relax_kernels uw_relax_portable, uw_relax_avx2, uw_relax_avx512;
extern const struct uw_line_factor_kernels uw_line_factor_portable, uw_line_factor_avx2,
    uw_line_factor_avx512;

#endif
