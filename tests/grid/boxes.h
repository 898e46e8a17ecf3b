/* Domains on generated boxes, for the tests of this folder. */
#ifndef UW_TESTS_GRID_BOXES_H
#define UW_TESTS_GRID_BOXES_H

#include "mesh/grid/generate/box.h"
#include "mesh/grid/generate/slice.h"
#include "mesh/grid/metrics.h"
#include "tests/support/harness.h"

/* Every fill in 2D, then in 3D. */
enum { BOXES = 3 + UW_BOX_FILL_COUNT };

static inline uw_box box_number(int k) {
  return (uw_box){.dim = k < 3 ? 2 : 3,
                  .intervals = {7, 6, 4},
                  .size = {2, 1.5, 0.5},
                  .fill = k < 3 ? k : k - 3,
                  .jitter = 0.15,
                  .seed = k,
                  .stretch = 20,
                  .stretch_side = UW_YMIN,
                  .kinds = {[UW_XMIN] = UW_BOUNDARY_SYMMETRY,
                            [UW_YMIN] = UW_BOUNDARY_WALL,
                            [UW_YMAX] = UW_BOUNDARY_SYMMETRY}};
}

static inline uw_grid whole_grid(uw_box box) {
  uw_grid grid;
  ck_ok(uw_generate_box(&box, &grid, &error));
  return grid;
}

static inline uw_status deal_out(MPI_Comm comm, uw_grid whole, uw_domain **domain) {
  int rank, ranks;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  uw_grid_keep_slice(&whole, rank, ranks);
  return uw_domain_create(comm, &whole, NULL, domain, &error);
}

static inline uw_domain *domain_of(MPI_Comm comm, uw_grid whole) {
  uw_domain *domain;
  ck_ok(deal_out(comm, whole, &domain));
  return domain;
}

static inline uw_metrics metrics_at(const uw_domain *domain, const double *x) {
  uw_metrics metrics = {0};
  ck_ok(uw_metrics_create(domain, &metrics, &error));
  ck_ok(uw_metrics_compute(domain, x, &metrics, &error));
  return metrics;
}

static inline double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

#endif
