uw_add_test(pool uw_kernels)
uw_add_test(layout uw_kernels RUNS 1x2)
uw_add_test(relax uw_kernels RUNS 1x2)
