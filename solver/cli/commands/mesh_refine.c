#include "io/mesh/mesh.h"
#include "mesh/grid/generate/refine.h"
#include "solver/cli/generator.h"

static uw_status make(uw_cli *cli, uw_grid *grid, uw_error *error) {
  int times = 1;
  UW_TRY(uw_cli_integer(cli, "--times", 1, 8, &times, error));
  UW_TRY(uw_mesh_read(MPI_COMM_SELF, cli->arguments[0], grid, error));
  for (int k = 0; k < times; k++) {
    __attribute__((cleanup(uw_grid_free))) uw_grid coarse = *grid;
    UW_TRY(uw_grid_refine(&coarse, grid, NULL, error));
  }
  return UW_OK;
}

static uw_status run(uw_cli *cli, uw_error *error) {
  return uw_cli_generate(cli, make, error);
}

static const uw_flag flags[] = {
    UW_GRID_OUT_FLAG, {"--times", "N", "how often to refine (default: 1)"}, {0}};

const uw_command uw_command_mesh_refine = {
    .name = "mesh refine",
    .arguments = "MESH",
    .least = 1,
    .most = 1,
    .summary = "halve every edge of a mesh",
    .details = "New boundary points lie on the old faces, not on the curved geometry.",
    .example = "upwash mesh refine coarse.su2 --out fine.su2",
    .flags = flags,
    .run = run};
