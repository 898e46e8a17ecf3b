/* The loops that measure the machine's limits, once per instruction set. */
#ifndef UW_PERF_CEILINGS_H
#define UW_PERF_CEILINGS_H

#include <stdint.h>

typedef struct {
  /* a = b + 3 c, on all threads. */
  void (*triad)(int64_t length, double *a, const double *b, const double *c);
  /* Only reads, on all threads, and returns the sum. */
  double (*read)(int64_t length, const double *a);
  /* Multiplies and adds in registers, on all threads. Returns the number of flops. */
  double (*arithmetic)(int64_t rounds);
} uw_ceilings;

extern const uw_ceilings uw_ceilings_portable, uw_ceilings_avx2, uw_ceilings_avx512;

#endif
