#include "io/mesh/planform.h"
#include "mesh/grid/generate/airfoil.h"
#include "solver/cli/generator.h"

static uw_status make(uw_cli *cli, uw_grid *grid, uw_error *error) {
  uw_airfoil airfoil = {0};
  int points = 0;
  UW_TRY(uw_cli_integer(cli, "--points", 500, 1000000000, &points, error));
  airfoil.points = points;
  UW_TRY(uw_cli_integer(cli, "--around", 8, 1000000, &airfoil.around, error));
  UW_TRY(uw_cli_integer(cli, "--wake", 2, 1000000, &airfoil.wake, error));
  UW_TRY(uw_cli_number(cli, "--wake-angle", -30, 30, &airfoil.wake_angle, error));
  UW_TRY(uw_cli_layering(cli, &airfoil.layering, error));
  uw_section section;
  UW_TRY(uw_section_load(cli->arguments[0], NULL, uw_cli_flag(cli, "--blunt"), &cli->pool, &section,
                         error));
  return uw_generate_airfoil(&section, &airfoil, grid, error);
}

static uw_status run(uw_cli *cli, uw_error *error) {
  return uw_cli_generate(cli, make, error);
}

static const uw_flag flags[] = {
    UW_GRID_OUT_FLAG,
    {"--points", "N", "roughly how many points in all (default: 15000)"},
    {"--around", "N", "cells along the section"},
    {"--wake", "N", "cells along the wake"},
    {"--wake-angle", "DEGREES", "direction of the far wake, such as alpha (default: 0)"},
    {"--blunt", NULL, "keep a NACA section's open trailing edge"},
    UW_LAYERING_FLAGS,
    {0}};

const uw_command uw_command_mesh_airfoil = {
    .name = "mesh airfoil",
    .arguments = "SECTION",
    .least = 1,
    .most = 1,
    .summary = "make a wall-resolved C-grid round an airfoil",
    .details = "SECTION is a name such as naca0012 or naca23012, or a Selig or Lednicer file.\n"
               "By default the length is the chord, and the far field is 100 chords away.",
    .example = "upwash mesh airfoil naca2412 --points 30000 --reynolds 9e6 --out naca2412.su2",
    .flags = flags,
    .run = run};
