#include "solver/cli/faults.h"

#include "mesh/grid/dual.h"

#include <stdio.h>

static const struct {
  const char *verdict, *what;
} kinds[UW_FAULT_KINDS] = {{"tangled", "cells of no volume"},
                           {"tangled", "inverted cells"},
                           {"tangled", "faces between overlapping cells"},
                           {"not closed", "faces with one cell and no marker"},
                           {"wrongly marked", "marked faces on no cell"}};

uw_spot_name uw_name_spot(int dim, uw_spot spot) {
  uw_spot_name name;
  const uw_place place = uw_place_of(dim, 1, (int32_t[]){0}, spot.at);
  if (spot.cell < 0)
    snprintf(name.text, sizeof name.text, "the face on point %lld at %s",
             (long long)spot.first_node, place.text);
  else
    snprintf(name.text, sizeof name.text, "%s %lld at %s", uw_shapes[spot.shape].name,
             (long long)spot.cell, place.text);
  return name;
}

uw_status uw_cli_list_faults(uw_cli *cli, const char *path, int dim, const uw_inspection *found,
                             uw_error *error) {
  uw_status status = UW_OK;
  for (uw_fault_kind kind = 0; kind < UW_FAULT_KINDS; kind++) {
    const long long count = found->faults[kind];
    if (count == 0) continue;
    uw_cli_note(cli, "%s: %lld", kinds[kind].what, count);
    for (int k = 0; k < count && k < UW_LISTED_FAULTS; k++)
      uw_cli_note(cli, "  %s", uw_name_spot(dim, found->fault[kind][k]).text);
    if (status == UW_OK)
      status = UW_FAIL(error, UW_ERROR_INPUT, "%s: the mesh is %s (%s: %lld); see %s", path,
                       kinds[kind].verdict, kinds[kind].what, count,
                       uw_name_spot(dim, found->fault[kind][0]).text);
  }
  return status;
}
