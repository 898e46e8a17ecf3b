uw_add_layer(uw_linear uw_parallel)
