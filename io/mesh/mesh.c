#include "io/mesh/mesh.h"

#include "io/mesh/formats.h"

#include <string.h>

enum { MOST_MARKERS = 10000, LONGEST_NAME = 255 };

uw_status uw_read_marker(uw_input *in, uw_grid *slice, const char *name, uw_boundary kind,
                         int *marker) {
  if (!*name || strlen(name) > LONGEST_NAME)
    return UW_BAD_INPUT(in, "a marker's name must have 1 to %d bytes", LONGEST_NAME);
  UW_TRY(uw_grid_add_marker(slice, name, kind, marker, in->error));
  if (*marker >= MOST_MARKERS) return UW_BAD_INPUT(in, "more than %d markers", MOST_MARKERS);
  return UW_OK;
}

static uw_status read_share(const char *path, uw_share share, uw_grid *slice, uw_error *error) {
  UW_INPUT(in);
  UW_TRY(uw_input_open(&in, path, error));
  UW_TRY(uw_su2_read(&in, share, slice));
  return uw_input_finish(&in);
}

uw_status uw_mesh_read(MPI_Comm comm, const char *path, uw_grid *slice, uw_error *error) {
  *slice = (uw_grid){0};
  const uw_status status = uw_agree(comm, read_share(path, uw_share_of(comm), slice, error), error);
  if (status != UW_OK) uw_grid_free(slice);
  return status;
}
