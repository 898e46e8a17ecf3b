uw_add_layer(uw_grid uw_parallel)
