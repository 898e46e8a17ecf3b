/* upwash mesh info: what a mesh holds, how good it is, and whether a flow can run on it. */
#include "io/mesh/mesh.h"
#include "io/summary.h"
#include "mesh/grid/metrics.h"
#include "solver/cli/commands.h"
#include "solver/cli/faults.h"

static void print_counts(uw_cli *cli, int dim, const uw_mesh_origin *origin,
                         const uw_inspection *found) {
  uw_cli_result(cli, "%-16s %s, %dD", "format", origin->format, dim);
  uw_cli_result(cli, "%-16s %lld", "points", (long long)found->points);
  uw_cli_result(cli, "%-16s %lld", "cells", (long long)found->cells);
  for (uw_shape shape = 0; shape < UW_SHAPE_COUNT; shape++)
    if (found->shape_cells[shape])
      uw_cli_result(cli, "  %-14s %lld", uw_shapes[shape].name,
                    (long long)found->shape_cells[shape]);
  uw_cli_result(cli, "%-16s %.10g", "volume", found->volume);
  for (int d = 0; d < dim; d++)
    uw_cli_result(cli, "%-16c %.7g to %.7g", "xyz"[d], found -> low[d], found -> high[d]);
  uw_cli_result(cli, "%-16s %.4g, in %s", "greatest aspect", found->aspect.value,
                uw_name_spot(dim, found->aspect.spot).text);
  uw_cli_result(cli, "%-16s %.1f degrees, in %s", "greatest angle", found->angle.value,
                uw_name_spot(dim, found->angle.spot).text);
}

static void print_repairs(uw_cli *cli, const uw_repairs *repairs, const uw_inspection *found) {
  const struct {
    int64_t count;
    const char *what;
  } mended[] = {{repairs->seam_points, "points merged at interfaces"},
                {repairs->collapsed_points, "points merged along edges of no length"},
                {found->collapsed_cells, "collapsed cells accepted"},
                {found->mirrored_cells, "cells mirrored to a positive volume"}};
  for (size_t k = 0; k < sizeof mended / sizeof *mended; k++)
    if (mended[k].count)
      uw_cli_result(cli, "%-16s %lld %s", "mended", (long long)mended[k].count, mended[k].what);
  const int axis = repairs->dropped_axis;
  if (axis >= 0 && (repairs->thin || axis < 2))
    uw_cli_result(cli, "%-16s %s in %c: the file's %c and %c are x and y", "read as 2D",
                  repairs->thin ? "one cell thick" : "flat", "xyz"[axis], "yxx"[axis], "zzy"[axis]);
}

static void print_markers(uw_cli *cli, const uw_grid *slice, const uw_inspection *found) {
  uw_cli_result(cli, "\n%-24s %9s  %-9s %s", "marker", "faces", "type", "first cell height");
  for (int m = 0; m < slice->marker_count; m++) {
    const uw_marker_survey *s = &found->markers[m];
    const char *name = slice->markers[m].name;
    if (s->faces == 0)
      uw_cli_result(cli, "%-24s %9d", name, 0);
    else
      uw_cli_result(cli, "%-24s %9lld  %-9s %.3g to %.3g", name, (long long)s->faces,
                    s->interior_faces == s->faces ? "interior"
                                                  : uw_boundary_names[slice->markers[m].kind],
                    s->least_spacing, s->greatest_spacing);
  }
}

static uw_status write_summary(uw_cli *cli, const uw_grid *slice, const uw_mesh_origin *origin,
                               const uw_inspection *found, uw_error *error) {
  json_t *markers = json_object(), *boundaries = json_object(), *shapes = json_object();
  for (int m = 0; m < slice->marker_count; m++) {
    const uw_marker_survey *s = &found->markers[m];
    if (s->faces == 0) continue;
    uw_json_set_name(markers, slice->markers[m].name, json_integer(s->faces));
    uw_json_set_name(
        boundaries, slice->markers[m].name,
        json_pack("{s:s, s:I, s:o}", "type", uw_boundary_names[slice->markers[m].kind],
                  "interior_faces", (json_int_t)s->interior_faces, "spacing",
                  uw_json_numbers(2, (double[]){s->least_spacing, s->greatest_spacing})));
  }
  UW_EACH_SHAPE(shape, slice->dim)
  json_object_set_new(shapes, uw_shapes[shape].name, json_integer(found->shape_cells[shape]));
  json_int_t faults = 0;
  for (uw_fault_kind kind = 0; kind < UW_FAULT_KINDS; kind++) faults += found->faults[kind];
  json_t *summary = uw_summary_create(cli->comm, NULL);
  json_t *own = json_pack(
      "{s:s, s:i, s:I, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:o, s:I}", "format", origin->format,
      "dimension", slice->dim, "points", (json_int_t)found->points, "file_points",
      (json_int_t)origin->repairs.given_points, "cells", (json_int_t)found->cells, "shapes", shapes,
      "volume", uw_json_number(found->volume), "markers", markers, "boundaries", boundaries,
      "greatest_aspect", uw_json_number(found->aspect.value), "greatest_angle",
      uw_json_number(found->angle.value), "faults", faults);
  json_object_update(summary, own);
  json_decref(own);
  return uw_summary_write(cli->comm, cli->out, summary, error);
}

/* The last word is the flow solver's own: it also refuses control volumes that are inside out. */
static uw_status try_dual(uw_cli *cli, uw_grid *slice, uw_error *error) {
  for (int m = 0; m < slice->marker_count; m++) slice->markers[m].kind = UW_BOUNDARY_FARFIELD;
  uw_domain *domain;
  uw_metrics metrics = {0};
  UW_TRY(uw_domain_create(cli->comm, slice, cli->profile, &domain, error));
  uw_status status = uw_metrics_create(domain, &metrics, error);
  if (status == UW_OK) status = uw_metrics_compute(domain, domain->x, &metrics, error);
  uw_metrics_free(&metrics);
  uw_domain_destroy(domain);
  return status;
}

static uw_status report(uw_cli *cli, uw_grid *slice, uw_inspection *found, uw_error *error) {
  const char *path = cli->arguments[0];
  uw_mesh_origin origin;
  UW_TRY(uw_mesh_read_origin(cli->comm, path, slice, &origin, error));
  UW_TRY(uw_grid_inspect(cli->comm, slice, found, error));
  print_counts(cli, slice->dim, &origin, found);
  print_repairs(cli, &origin.repairs, found);
  print_markers(cli, slice, found);
  if (uw_cli_flag(cli, "--out")) UW_TRY(write_summary(cli, slice, &origin, found, error));
  UW_TRY(uw_cli_list_faults(cli, path, slice->dim, found, error));
  const uw_status status = try_dual(cli, slice, error);
  if (status == UW_OK)
    uw_cli_result(cli, "\nno faults");
  else
    uw_error_prefix(error, "%s", path);
  return status;
}

static uw_status run(uw_cli *cli, uw_error *error) {
  uw_grid slice = {0};
  uw_inspection found = {0};
  const uw_status status = report(cli, &slice, &found, error);
  uw_pool_free(&found.pool);
  uw_grid_free(&slice);
  return status;
}

static const uw_flag flags[] = {{"--out", "DIR", "also write DIR/summary.json"}, {0}};

const uw_command uw_command_mesh_info = {
    .name = "mesh info",
    .arguments = "MESH",
    .least = 1,
    .most = 1,
    .summary = "report a mesh's counts, markers, quality and faults",
    .details = "Reads SU2, Gmsh, CGNS, UGRID and Plot3D, gzipped or not. A mesh with faults is\n"
               "reported, and then refused with exit status 2.",
    .example = "upwash mesh info wing.cgns --out results",
    .shared = UW_TAKES_OUT,
    .flags = flags,
    .run = run};
