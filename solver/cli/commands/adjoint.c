#include "solver/cli/case_command.h"

static uw_status run(uw_cli *cli, uw_error *error) {
  const uw_case_job job = {
      .purpose = UW_FOR_ADJOINT, .resume = UW_RESUME_REQUIRED, .finish = uw_cli_finish_adjoint};
  return uw_cli_run_case(cli, &job, error);
}

const uw_command uw_command_adjoint = {
    .name = "adjoint",
    UW_CASE_COMMAND,
    .summary = "solve the adjoints and the gradients of a saved flow",
    .details = "The flow comes from the results folder, and must be of this case.",
    .example = "upwash adjoint rae2822.ini --out results --set adjoint.functions=moment",
    .run = run};
