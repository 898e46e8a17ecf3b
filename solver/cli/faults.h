/* The faults of a mesh, as the commands on mesh files report them. */
#ifndef UW_CLI_FAULTS_H
#define UW_CLI_FAULTS_H

#include "mesh/grid/inspect.h"
#include "solver/cli/cli.h"

typedef struct {
  char text[160];
} uw_spot_name;

/* "hexahedron 12 at (x, y, z)", or "the face on point 7 at (x, y, z)". */
uw_spot_name uw_name_spot(int dim, uw_spot spot);

/* Lists the first faults of each kind on standard error. If there is any, fails with the first. */
uw_status uw_cli_list_faults(uw_cli *cli, const char *path, int dim, const uw_inspection *found,
                             uw_error *error);

#endif
