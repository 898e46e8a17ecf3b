/* What the commands that make grids share. */
#ifndef UW_CLI_GENERATOR_H
#define UW_CLI_GENERATOR_H

#include "mesh/grid/generate/layering.h"
#include "solver/cli/cli.h"

// clang-format off
#define UW_GRID_OUT_FLAG \
  {"--out", "FILE", "the grid: .su2, .su2.gz or .vtu (default: grid.su2)"}

#define UW_LAYERING_FLAGS \
  {"--layers", "N", "layers of cells between the wall and the far field"}, \
  {"--reynolds", "RE", "Reynolds number, for the first spacing (default: 6e6)"}, \
  {"--length", "L", "the length that it is based on"}, \
  {"--yplus", "Y", "y+ of the first layer (default: 1)"}, \
  {"--first-spacing", "H", "height of the first layer, in place of --reynolds and --yplus"}, \
  {"--inviscid", NULL, "no boundary-layer spacing"}, \
  {"--far-field", "D", "distance to the far field"}, \
  {"--smoothing", "S", "dissipation of the marching; it is raised if cells fold"}, \
  {"--cells", "STYLE", "whole (default), mixed, hybrid, prisms or simplices"}, \
  {"--split-height", "H", "where mixed and hybrid grids change cells (default: 0.05 lengths)"}
// clang-format on

/* Reads the flags of UW_LAYERING_FLAGS. */
uw_status uw_cli_layering(const uw_cli *cli, uw_layering *layering, uw_error *error);

typedef uw_status uw_grid_maker(uw_cli *cli, uw_grid *grid, uw_error *error);

/* Rank 0 makes a whole grid, writes it to --out and prints its counts. Other ranks do nothing. */
uw_status uw_cli_generate(uw_cli *cli, uw_grid_maker *make, uw_error *error);

#endif
