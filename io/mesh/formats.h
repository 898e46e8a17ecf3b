/* The reader of each mesh format. Each fills an empty grid with one share of the file, as the file
 * has it, and without communicating. */
#ifndef UW_IO_FORMATS_H
#define UW_IO_FORMATS_H

#include "io/file/input.h"
#include "io/file/share.h"
#include "mesh/grid/grid.h"

uw_status uw_su2_read(uw_input *in, uw_share share, uw_grid *slice);

/* Adds a marker, or finds it, within the limits on their number and names. */
uw_status uw_read_marker(uw_input *in, uw_grid *slice, const char *name, uw_boundary kind,
                         int *marker);

#endif
