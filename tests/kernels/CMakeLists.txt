uw_add_test(pool uw_kernels)
uw_add_test(layout uw_kernels RUNS 1x2)
