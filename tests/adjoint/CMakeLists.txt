uw_add_test(derivatives uw_adjoint RUNS 1x2 3x1)
uw_add_test(agreement uw_adjoint RUNS 2x1 3x1 LABELS long)
