#include "solver/adjoint/shape/design.h"

uw_status uw_grid_sensitivity(uw_flow *flow, const uw_reference *reference, uw_function function,
                              const double *force, const double *adjoint, double *x_bar,
                              uw_error *error) {
  const uw_domain *d = uw_flow_domain(flow);
  uw_metrics bar = {0};
  uw_status status = uw_metrics_create(d, &bar, error);
  if (status == UW_OK)
    status = uw_function_reverse(flow, reference, function, force, adjoint,
                                 &(uw_flow_gradient){.metrics = &bar}, error);
  if (status == UW_OK) status = uw_metrics_reverse(d, uw_flow_metrics(flow), &bar, x_bar, error);
  uw_metrics_free(&bar);
  return status;
}
