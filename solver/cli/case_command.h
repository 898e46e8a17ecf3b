/* What the commands that take a case file share. */
#ifndef UW_CLI_CASE_COMMAND_H
#define UW_CLI_CASE_COMMAND_H

#include "io/summary.h"
#include "solver/case/state.h"
#include "solver/cli/cli.h"

typedef struct {
  uw_resume resume;
  uw_purpose purpose;
  /* What follows the flow, or NULL. Clears `converged` if it falls short. */
  uw_status (*finish)(uw_case *c, bool *converged);
  /* Prints the summary's keys that `finish` has added, or NULL. */
  void (*print)(uw_cli *cli, const json_t *summary);
} uw_case_job;

extern const uw_flag uw_case_flags[];

/* The members of a uw_command that all of them have. */
#define UW_CASE_COMMAND                                                                            \
  .arguments = "CASE", .least = 1, .most = 1, .shared = UW_TAKES_SET | UW_TAKES_OUT,               \
  .flags = uw_case_flags

/* Loads the case, gets its flow, finishes the job, writes the results and prints their table. */
uw_status uw_cli_run_case(uw_cli *cli, const uw_case_job *job, uw_error *error);

/* A `finish` that solves the adjoints. */
uw_status uw_cli_finish_adjoint(uw_case *c, bool *converged);

#endif
