uw_add_test(body uw_adjoint RUNS 1x1 2x1)
uw_add_test(deformation uw_adjoint RUNS 1x2 3x1)
uw_add_test(gradient uw_adjoint RUNS 3x1 LONG_RUNS 1x1)
uw_add_test(estimate uw_adjoint RUNS 2x1)
