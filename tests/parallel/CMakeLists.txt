uw_add_test(halo uw_parallel RUNS 1x1 4x1)
uw_add_test(partition uw_parallel RUNS 1x1 3x1)
