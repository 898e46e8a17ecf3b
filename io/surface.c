#include "io/surface.h"

#include "io/escape.h"
#include "io/file/output.h"

#include <strings.h>

const uw_point_field *uw_surface_field(const uw_surface *surface, const char *name) {
  for (int k = 0; k < surface->field_count; k++)
    if (strcasecmp(surface->fields[k].name, name) == 0) return &surface->fields[k];
  return NULL;
}

/* Vectors have three columns in 2D too, so that one script reads every case. */
static void print_values(uw_output *out, const uw_point_field *field, int64_t point) {
  for (int k = 0; k < (field->components > 1 ? 3 : 1); k++)
    uw_output_print(out, ",%.16g",
                    k < field->components ? field->values[point * field->stride + k] : 0);
}

uw_status uw_surface_write_csv(const char *path, const uw_surface *surface, uw_error *error) {
  const uw_grid *grid = &surface->grid;
  UW_SCRATCH(pool);
  const char **names = UW_NEW(&pool, const char *, grid->marker_count);
  for (int m = 0; names && m < grid->marker_count; m++)
    names[m] = uw_escape(&pool, UW_ESCAPE_CSV, grid->markers[m].name);
  UW_TRY(uw_pool_check(&pool, error));
  uw_output *out;
  UW_TRY(uw_output_open(MPI_COMM_SELF, path, &out, error));
  const uw_point_field x = {"", grid->dim, grid->x, grid->dim};
  const uw_point_field *fields = surface->fields, *end = fields + surface->field_count;
  uw_output_print(out, "marker,x,y,z");
  for (const uw_point_field *f = fields; f < end; f++)
    if (f->components > 1)
      uw_output_print(out, ",%s_x,%s_y,%s_z", f->name, f->name, f->name);
    else
      uw_output_print(out, ",%s", f->name);
  for (int64_t p = 0; p < grid->points; p++) {
    uw_output_print(out, "\n%s", names[surface->marker[p]]);
    print_values(out, &x, p);
    for (const uw_point_field *f = fields; f < end; f++) print_values(out, f, p);
  }
  uw_output_print(out, "\n");
  return uw_output_close(out, error);
}

void uw_surface_free(uw_surface *surface) {
  uw_grid_free(&surface->grid);
  *surface = (uw_surface){0};
}
