/* What every command does about the machine that it runs on. */
#ifndef UW_CLI_MACHINE_H
#define UW_CLI_MACHINE_H

#include "solver/cli/cli.h"

/* Collective. Sets and binds the threads as --threads asks, and warns of a poor binding. */
uw_status uw_cli_place_threads(uw_cli *cli, uw_error *error);

/* Collective. Prints on which NUMA nodes each rank's memory lay near its peak. */
void uw_cli_print_pages(uw_cli *cli, const uw_pages *pages);

/* Collective. Prints each rank's lines in rank order, with a newline after each text. */
enum { UW_RANK_TEXT_SIZE = 1 << 15 };
void uw_cli_print_by_rank(uw_cli *cli, char text[UW_RANK_TEXT_SIZE]);

#endif
