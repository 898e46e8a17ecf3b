/* What the mesh readers share. */
#include "io/mesh/formats.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MOST_MARKERS = 10000, LONGEST_NAME = 255 };

uw_status uw_read_marker(uw_input *in, uw_grid *slice, const char *name, uw_boundary kind,
                         int *marker) {
  if (!*name || strlen(name) > LONGEST_NAME)
    return UW_BAD_INPUT(in, "a marker's name must have 1 to %d bytes", LONGEST_NAME);
  UW_TRY(uw_grid_add_marker(slice, name, kind, marker, in->error));
  if (slice->markers[*marker].kind != kind) {
    char longer[LONGEST_NAME + 16];
    snprintf(longer, sizeof longer, "%s_%s", name,
             kind == UW_POSSIBLE_SEAM ? "rest" : uw_boundary_names[kind]);
    UW_TRY(uw_grid_add_marker(slice, longer, kind, marker, in->error));
  }
  if (*marker >= MOST_MARKERS) return UW_BAD_INPUT(in, "more than %d markers", MOST_MARKERS);
  return UW_OK;
}

uw_status uw_read_element(uw_input *in, uw_grid *slice, uw_shape shape, const int64_t *nodes,
                          int marker) {
  int64_t ordered[8];
  for (int k = 0; k < uw_shapes[shape].nodes; k++)
    ordered[k] = nodes[shape == UW_PRISM ? uw_mirror_order[shape][k] : k];
  return uw_grid_add_element(slice, shape, ordered, marker, in->error);
}

bool uw_find_companion(const char *path, const char *suffix, char found[PATH_MAX]) {
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path,
             *end = name + strlen(name);
  char capitals[16] = "";
  for (size_t k = 0; suffix[k] && k + 1 < sizeof capitals; k++)
    capitals[k] = (char)(suffix[k] >= 'a' ? suffix[k] - 'a' + 'A' : suffix[k]);
  for (int cut = 0; cut <= 3 && end; cut++, end = memrchr(name, '.', end - name))
    for (int form = 0; form < 4; form++)
      if (snprintf(found, PATH_MAX, "%.*s%s%s", (int)(end - path), path,
                   form & 2 ? capitals : suffix, form & 1 ? ".gz" : "") < PATH_MAX &&
          access(found, F_OK) == 0)
        return true;
  return false;
}

static const struct {
  int first, last;
  const char *word;
  uw_boundary kind;
} fun3d_boundaries[] = {{3000, 3000, "tangency", UW_BOUNDARY_SLIP},
                        {3000, 3000, "inviscid", UW_BOUNDARY_SLIP},
                        {4000, 4000, "viscous", UW_BOUNDARY_WALL},
                        {5000, 5000, "farfield", UW_BOUNDARY_FARFIELD},
                        {5025, 5025, "riemann", UW_BOUNDARY_FARFIELD},
                        {5050, 5050, "freestream", UW_BOUNDARY_FARFIELD},
                        {5026, 5026, "extrapolat", UW_BOUNDARY_OUTLET},
                        {5051, 5051, "back_pressure", UW_BOUNDARY_OUTLET},
                        {7012, 7012, "outflow", UW_BOUNDARY_OUTLET},
                        {7011, 7011, "inflow", UW_BOUNDARY_INLET},
                        {6021, 6023, "symmetry", UW_BOUNDARY_SYMMETRY},
                        {6661, 6663, "symmetry", UW_BOUNDARY_SYMMETRY}};

enum { FUN3D_BOUNDARIES = sizeof fun3d_boundaries / sizeof *fun3d_boundaries };

uw_boundary uw_fun3d_kind(int64_t number) {
  for (int k = 0; k < FUN3D_BOUNDARIES; k++)
    if (number >= fun3d_boundaries[k].first && number <= fun3d_boundaries[k].last)
      return fun3d_boundaries[k].kind;
  return UW_BOUNDARY_UNSET;
}

uw_boundary uw_fun3d_named_kind(const char *name) {
  for (int k = 0; k < FUN3D_BOUNDARIES; k++)
    if (strcasestr(name, fun3d_boundaries[k].word)) return fun3d_boundaries[k].kind;
  return UW_BOUNDARY_UNSET;
}
