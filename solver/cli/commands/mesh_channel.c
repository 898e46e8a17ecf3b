#include "mesh/grid/generate/channel.h"
#include "solver/cli/generator.h"

#include <strings.h>

static uw_status make(uw_cli *cli, uw_grid *grid, uw_error *error) {
  static const char *const names[] = {
      [UW_FLAT_PLATE] = "plate", [UW_BUMP_2D] = "bump", [UW_BUMP_3D] = "bump3d"};
  int level = 3;
  UW_TRY(uw_cli_integer(cli, "--level", 1, 10, &level, error));
  for (uw_channel channel = 0; channel <= UW_BUMP_3D; channel++)
    if (strcasecmp(cli->arguments[0], names[channel]) == 0)
      return uw_generate_channel(channel, level, grid, error);
  return UW_FAIL(error, UW_ERROR_INPUT, "'%s' is not plate, bump or bump3d", cli->arguments[0]);
}

static uw_status run(uw_cli *cli, uw_error *error) {
  return uw_cli_generate(cli, make, error);
}

static const uw_flag flags[] = {
    UW_GRID_OUT_FLAG, {"--level", "N", "each level halves the intervals (default: 3)"}, {0}};

const uw_command uw_command_mesh_channel = {
    .name = "mesh channel",
    .arguments = "plate|bump|bump3d",
    .least = 1,
    .most = 1,
    .summary = "make a grid for the flat plate or a bump in a channel",
    .details = "Level 1 has 35 x 25, 45 x 21 and 45 x 5 x 21 points.",
    .example = "upwash mesh channel plate --level 3 --out plate.su2",
    .flags = flags,
    .run = run};
