/* Moves a block matrix and its vectors onto a partition that cuts only weak couplings. */
#ifndef UW_PARALLEL_REPARTITION_H
#define UW_PARALLEL_REPARTITION_H

#include "mesh/parallel/agree.h"
#include "mesh/parallel/rows.h"

typedef struct uw_repartition uw_repartition;

/* Collective. Partitions the graph of `a`, whose pattern need not be symmetric. A rank's new rows
 * keep their old order. `comm` must outlast the plan. */
uw_status uw_repartition_create(MPI_Comm comm, const uw_rows *a, uw_repartition **plan,
                                uw_error *error);
void uw_repartition_destroy(uw_repartition *plan);

/* The number of block rows that this rank has afterwards. */
int32_t uw_repartition_rows(const uw_repartition *plan);

/* Collective. Moves any matrix with the rows and block size of `a`, into arrays from `pool`.
 * Entries keep their order within a row. */
uw_status uw_repartition_matrix(uw_repartition *plan, const uw_rows *before, uw_pool *pool,
                                uw_rows *after, uw_error *error);

/* Collective among neighbours, and cheap enough for every iteration. */
void uw_repartition_vector(uw_repartition *plan, const double *before, double *after);
void uw_repartition_vector_back(uw_repartition *plan, const double *after, double *before);

#endif
