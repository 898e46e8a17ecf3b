/* A size field for Gmsh: a view in its .pos format, which `gmsh -bgm` remeshes from. */
#ifndef UW_IO_SIZE_FIELD_H
#define UW_IO_SIZE_FIELD_H

#include "mesh/grid/domain.h"

/* Collective. `x` and `size` are per point of the domain, ghosts too. */
uw_status uw_size_field_write(const char *path, const uw_domain *domain, const double *x,
                              const double *size, uw_error *error);

#endif
