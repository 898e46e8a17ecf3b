#include "io/size_field.h"

#include "io/file/output.h"
#include "mesh/grid/vector3.h"

/* Gmsh's letter for each shape. It finds a point in a cell of either orientation. */
static const char letters[UW_SHAPE_COUNT + 1] = "LTQSYIH";

static void write_cell(uw_output *out, int dim, uw_shape shape, const int32_t *nodes,
                       const double *x, const double *size) {
  uw_output_print(out, "S%c", letters[shape]);
  for (int k = 0; k < uw_shapes[shape].nodes; k++) {
    const uw_v3 at = uw_v3_load(dim, x, nodes[k]);
    uw_output_print(out, "%c%.13g,%.13g,%.13g", k ? ',' : '(', at.x, at.y, at.z);
  }
  for (int k = 0; k < uw_shapes[shape].nodes; k++)
    uw_output_print(out, "%s%.5g", k ? "," : "){", size[nodes[k]]);
  uw_output_print(out, "};\n");
}

uw_status uw_size_field_write(const char *path, const uw_domain *domain, const double *x,
                              const double *size, uw_error *error) {
  int rank;
  MPI_Comm_rank(domain->comm, &rank);
  uw_output *out;
  UW_TRY(uw_output_open(domain->comm, path, &out, error));
  if (rank == 0) uw_output_print(out, "View \"size\" {\n");
  UW_EACH_SHAPE(shape, domain->dim) {
    const int32_t *nodes = domain->elements[shape].nodes;
    for (int32_t e = 0; e < domain->elements[shape].count; e++, nodes += uw_shapes[shape].nodes)
      if (nodes[0] < domain->owned) write_cell(out, domain->dim, shape, nodes, x, size);
  }
  uw_output_section(out);
  if (rank == 0) uw_output_print(out, "};\n");
  return uw_output_close(out, error);
}
