#include "tests/adjoint/relaxed.h"

START_TEST(relaxation_reaches_the_flow_and_gradients_of_newton_and_amg) {
  fixture f = airfoil(MPI_COMM_WORLD, regime(_i));
  answers amg, relaxed;
  converge(&f, 0, amg.value);
  differentiate(&f, UW_STORAGE_RECOMPUTE, &amg);
  uw_flow_free_stream(f.flow, f.w);
  uw_dual_options options = {uw_default_relaxation(), 1e-11, 3000, _i == 1 ? 30 : 0, NULL, NULL};
  const uw_steady_result flow = relax_flow(&f, &options.relaxation, 1e-12, 3000);
  ck_assert(flow.converged);
  options.relaxation.cfl.last = flow.cfl;
  ck_assert(solve_dual(&f, &options, UW_STORAGE_AUTO, &relaxed));
  for (int k = 0; k < UW_FUNCTION_COUNT; k++) {
    expect_close(uw_function_value(f.flow, &reference, k, f.force), amg.value[k], 1e-8, "function");
    for (int p = 0; p < UW_PARAMETER_COUNT; p++)
      expect_close(relaxed.gradient[k][p], amg.gradient[k][p], 1e-8, "gradient");
  }
  fixture_free(&f);
}
END_TEST

START_TEST(a_cycle_lowers_the_cfl_number) {
  fixture f = airfoil(MPI_COMM_WORLD, conditions_of(UW_EULER, UW_ROE, 0.75, 2, 0));
  uw_relaxation relaxation = uw_default_relaxation();
  relaxation.cfl.last = 1000;
  const uw_steady_result flow = relax_flow(&f, &relaxation, 1e-10, 2000);
  ck_assert(flow.converged);
  ck_assert_double_lt(flow.cfl, relaxation.cfl.last);
  fixture_free(&f);
}
END_TEST

void uw_add_tests(TCase *tests) {
  tcase_add_loop_test(tests, relaxation_reaches_the_flow_and_gradients_of_newton_and_amg, 0, 3);
  tcase_add_test(tests, a_cycle_lowers_the_cfl_number);
}
