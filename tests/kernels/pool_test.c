#include "kernels/pool.h"
#include "tests/support/harness.h"

START_TEST(arrays_are_zeroed_and_aligned) {
  UW_SCRATCH(pool);
  for (size_t count = 0; count < 3000000; count = 7 * count + 1) {
    double *array = UW_NEW(&pool, double, count);
    ck_assert_ptr_nonnull(array);
    ck_assert_uint_eq((uintptr_t)array % 64, 0);
    double sum = 0;
    for (size_t k = 0; k < count; k++) sum += array[k] * array[k];
    ck_assert(sum == 0);
  }
  ck_ok(uw_pool_check(&pool, &error));
}
END_TEST

START_TEST(resizing_keeps_contents_and_the_count_of_bytes) {
  UW_SCRATCH(pool);
  int *first = UW_NEW(&pool, int, 3), *second = UW_NEW(&pool, int, 5);
  first[2] = 42;
  first = uw_pool_resize(&pool, first, 100000, sizeof *first);
  ck_assert_int_eq(first[2], 42);
  ck_assert_int_eq(first[99999], 0);
  uw_pool_release(&pool, second);
  ck_assert_uint_eq(pool.bytes, 100000 * sizeof *first);
}
END_TEST

START_TEST(a_failure_is_remembered) {
  UW_SCRATCH(pool);
  ck_assert_ptr_null(UW_NEW(&pool, double, SIZE_MAX / 4));
  ck_assert_ptr_nonnull(UW_NEW(&pool, double, 1));
  ck_fails(uw_pool_check(&pool, &error), UW_ERROR_MEMORY, "out of memory");
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_test(tests, arrays_are_zeroed_and_aligned);
  tcase_add_test(tests, resizing_keeps_contents_and_the_count_of_bytes);
  tcase_add_test(tests, a_failure_is_remembered);
}
