#include "solver/cli/case_command.h"

static uw_status run(uw_cli *cli, uw_error *error) {
  const uw_case_job job = {.resume = UW_RESUME_UNFINISHED, .purpose = UW_FOR_FLOW};
  return uw_cli_run_case(cli, &job, error);
}

const uw_command uw_command_flow = {
    .name = "flow",
    UW_CASE_COMMAND,
    .summary = "solve the flow only",
    .details = "It is saved in the results folder, where 'upwash adjoint' finds it.",
    .example = "upwash flow rae2822.ini --out alpha3 --set flow.alpha=3 --restart results",
    .run = run};
