#include "io/mesh/planform.h"
#include "solver/cli/generator.h"

static uw_status make(uw_cli *cli, uw_grid *grid, uw_error *error) {
  uw_wing wing = {0};
  int points = 0;
  UW_TRY(uw_cli_integer(cli, "--points", 2000, 2000000000, &points, error));
  wing.points = points;
  UW_TRY(uw_cli_integer(cli, "--around", 8, 100000, &wing.around, error));
  UW_TRY(uw_cli_integer(cli, "--span", 2, 100000, &wing.span, error));
  UW_TRY(uw_cli_layering(cli, &wing.layering, error));
  UW_TRY(uw_planform_read(cli->arguments[0], uw_cli_flag(cli, "--sections"),
                          uw_cli_flag(cli, "--blunt"), &cli->pool, &wing, error));
  const uw_status status = uw_generate_wing(&wing, grid, error);
  if (status != UW_OK) {
    uw_error_prefix(error, "%s", cli->arguments[0]);
    return status;
  }
  const uw_planform planform = uw_wing_planform(&wing);
  uw_cli_result(cli, "Half wing: area %.6g, mean aerodynamic chord %.6g", planform.area,
                planform.mean_chord);
  return UW_OK;
}

static uw_status run(uw_cli *cli, uw_error *error) {
  return uw_cli_generate(cli, make, error);
}

static const uw_flag flags[] = {
    UW_GRID_OUT_FLAG,
    {"--sections", "DIR", "where the section files are (default: beside the planform)"},
    {"--points", "N", "roughly how many points in all (default: 300000)"},
    {"--around", "N", "cells along a section"},
    {"--span", "N", "cells from the root to the tip"},
    {"--blunt", NULL, "keep NACA sections' open trailing edges"},
    UW_LAYERING_FLAGS,
    {0}};

const uw_command uw_command_mesh_wing = {
    .name = "mesh wing",
    .arguments = "PLANFORM",
    .least = 1,
    .most = 1,
    .summary = "loft a half wing, close its tip and make a grid round it",
    .details = "PLANFORM has a line per station, from the root outward along y, with z up:\n"
               "  # section  x    y  z  chord  twist\n"
               "  naca2412   0    0  0  1      2\n"
               "  tip.dat    1.5  3  0  0.4    -1\n"
               "By default the length is the mean chord, and the far field is 100 of them away.",
    .example = "upwash mesh wing planform.txt --points 300000 --reynolds 5e6 --out wing.su2",
    .flags = flags,
    .run = run};
