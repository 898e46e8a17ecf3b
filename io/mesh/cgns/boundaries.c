/* The boundary conditions of a CGNS zone, and their families. */
#include "io/mesh/cgns/zone.h"

#include <stdio.h>

/* The first word that a type contains decides. */
static uw_boundary kind_of(const char *type) {
  static const struct {
    const char *word;
    uw_boundary kind;
  } kinds[] = {{"WallInviscid", UW_BOUNDARY_SLIP},
               {"BCWall", UW_BOUNDARY_WALL},
               {"SymmetryPlane", UW_BOUNDARY_SYMMETRY},
               {"Farfield", UW_BOUNDARY_FARFIELD},
               {"InflowSupersonic", UW_BOUNDARY_FARFIELD},
               {"Inflow", UW_BOUNDARY_INLET},
               {"Outflow", UW_BOUNDARY_OUTLET},
               {"Extrapolate", UW_BOUNDARY_OUTLET}};
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    if (strstr(type, kinds[k].word)) return kinds[k].kind;
  return UW_BOUNDARY_UNSET;
}

/* A boundary takes its family's name if it has one, and its type unless it has its own. */
static uw_status add_marker(uw_cgns_reader *r, const uw_cgns_node *node, uw_cgns_list parts,
                            int *marker) {
  UW_SCRATCH(scratch);
  char type[UW_CGNS_TEXT], family[UW_CGNS_TEXT];
  UW_TRY(uw_cgns_text(&r->file, node, type));
  UW_TRY(uw_cgns_text(&r->file, uw_cgns_find(parts, "FamilyName_t"), family));
  if (*family && kind_of(type) == UW_BOUNDARY_UNSET) {
    uw_cgns_list members;
    UW_TRY(uw_cgns_children(&r->file, uw_cgns_find(r->base, family), &scratch, &members));
    UW_TRY(uw_cgns_text(&r->file, uw_cgns_find(members, "FamilyBC_t"), type));
  }
  const bool named = *family && strcasecmp(family, "Unspecified") != 0;
  return uw_read_marker(r->file.in, r->grid, named ? family : node->name, kind_of(type), marker);
}

static uw_status read_boundary(uw_cgns_reader *r, const uw_cgns_node *node, uw_pool *pool,
                               uw_cgns_boundary *b) {
  static const char *const sets[] = {"PointRange", "PointList", "ElementRange", "ElementList"};
  uw_cgns_list parts;
  UW_TRY(uw_cgns_children(&r->file, node, pool, &parts));
  UW_TRY(add_marker(r, node, parts, &b->marker));
  UW_TRY(uw_cgns_text(&r->file, uw_cgns_find(parts, "GridLocation_t"), b->location));
  for (int k = 0; k < 4; k++) {
    const uw_cgns_node *set = uw_cgns_find(parts, sets[k]);
    if (!set) continue;
    if (k >= 2 || !*b->location)
      snprintf(b->location, sizeof b->location, k >= 2 ? "FaceCenter" : "Vertex");
    b->is_range = k % 2 == 0;
    b->count = set->size;
    UW_TRY(uw_input_check_count(r->file.in, b->count, 1, "boundary faces"));
    b->numbers = UW_NEW(pool, int64_t, b->count);
    UW_TRY(uw_pool_check(pool, r->file.in->error));
    return b->count ? uw_cgns_integers(&r->file, set, 0, b->count, b->numbers) : UW_OK;
  }
  return UW_BAD_INPUT(r->file.in, "boundary '%s' has no range or list", node->name);
}

uw_status uw_cgns_boundaries(uw_cgns_reader *r, const uw_cgns_zone *zone, uw_pool *pool, int *count,
                             uw_cgns_boundary **boundaries) {
  uw_cgns_list list;
  UW_TRY(uw_cgns_children(&r->file, uw_cgns_find(zone->children, "ZoneBC_t"), pool, &list));
  *count = 0;
  *boundaries = UW_NEW(pool, uw_cgns_boundary, list.count);
  UW_TRY(uw_pool_check(pool, r->file.in->error));
  UW_CGNS_EACH(node, list, "BC_t") UW_TRY(read_boundary(r, node, pool, &(*boundaries)[(*count)++]));
  return UW_OK;
}
