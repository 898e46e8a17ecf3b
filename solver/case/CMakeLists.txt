uw_add_layer(uw_case uw_adjoint uw_io)
