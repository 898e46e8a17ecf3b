uw_add_test(pool uw_kernels)
