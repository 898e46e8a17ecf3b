/* Planform files, which list a wing's stations, and the sections that they and the commands name.
 * docs/grids.md gives the format. */
#ifndef UW_IO_PLANFORM_H
#define UW_IO_PLANFORM_H

#include "mesh/grid/generate/wing.h"

/* `name` is "naca" and digits, in any letter case, or else a coordinate file. A relative path
 * starts from `folder` unless that is NULL. `blunt` applies to NACA sections. */
uw_status uw_section_load(const char *name, const char *folder, bool blunt, uw_pool *pool,
                          uw_section *section, uw_error *error);

/* Sets the wing's stations, from `pool`. With NULL for `folder`, sections lie beside the file. */
uw_status uw_planform_read(const char *path, const char *folder, bool blunt, uw_pool *pool,
                           uw_wing *wing, uw_error *error);

#endif
