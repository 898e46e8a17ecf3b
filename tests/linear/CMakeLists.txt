uw_add_test(sweeps uw_linear RUNS 1x2 3x1)
