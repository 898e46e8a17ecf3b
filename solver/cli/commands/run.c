#include "solver/cli/case_command.h"

static uw_status run(uw_cli *cli, uw_error *error) {
  const uw_case_job job = {.resume = UW_RESUME_UNFINISHED, .finish = uw_cli_finish_adjoint};
  return uw_cli_run_case(cli, &job, error);
}

const uw_command uw_command_run = {
    .name = "run",
    UW_CASE_COMMAND,
    .summary = "solve the flow, one adjoint per function, and the gradients",
    .details = "Ctrl-C or SIGTERM saves and stops; the same command then goes on from there.",
    .example = "upwash run rae2822.ini --set flow.alpha=2.5 --out results",
    .run = run};
