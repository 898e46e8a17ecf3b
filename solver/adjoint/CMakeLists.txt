uw_add_layer(uw_adjoint uw_flow)
