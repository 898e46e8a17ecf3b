uw_add_layer(uw_parallel uw_kernels MPI::MPI_C)
