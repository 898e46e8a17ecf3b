#include "kernels/engine.h"

#include "kernels/variants/tables.h"

#define ENGINE(variant)                                                                            \
  (uw_engine) {                                                                                    \
    isa, threads > 1 ? threads : 1, &uw_product_##variant, &uw_convert_##variant,                  \
        &uw_packed_##variant, &uw_sweep_##variant, &uw_factor_##variant, &uw_transfer_##variant,   \
        &uw_chunk_##variant, &uw_relax_##variant, &uw_line_factor_##variant                        \
  }

uw_engine uw_engine_for(uw_isa isa, int threads) {
#ifdef __x86_64__
  if (isa == UW_ISA_AVX512) return ENGINE(avx512);
  if (isa == UW_ISA_AVX2) return ENGINE(avx2);
#endif
  return ENGINE(portable);
}
