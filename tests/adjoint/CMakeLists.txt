uw_add_test(derivatives uw_adjoint RUNS 1x2 3x1)
uw_add_test(agreement uw_adjoint RUNS 2x1 3x1 LABELS long)
uw_add_test(exact_dual uw_adjoint RUNS 1x1 3x1)
uw_add_test(relaxation uw_adjoint LABELS long)
