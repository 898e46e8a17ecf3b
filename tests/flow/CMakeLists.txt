uw_add_test(residual uw_flow RUNS 1x2 3x1)
uw_add_test(jacobian uw_flow RUNS 1x1 3x1)
uw_add_test(order uw_flow LABELS long)
uw_add_test(newton uw_flow LABELS long)
