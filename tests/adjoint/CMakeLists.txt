uw_add_test(derivatives uw_adjoint RUNS 1x2 3x1)
