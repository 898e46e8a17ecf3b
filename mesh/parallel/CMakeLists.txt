uw_add_layer(uw_parallel uw_kernels MPI::MPI_C)
target_link_libraries(uw_parallel PRIVATE Scotch::Scotch)
