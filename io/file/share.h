/* Which of a file's items a rank keeps. */
#ifndef UW_IO_SHARE_H
#define UW_IO_SHARE_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  int rank, ranks;
} uw_share;

/* The items from `begin` up to, but without, `end`. */
typedef struct {
  int64_t begin, end;
} uw_span;

static inline uw_share uw_share_of(MPI_Comm comm) {
  uw_share share;
  MPI_Comm_rank(comm, &share.rank);
  MPI_Comm_size(comm, &share.ranks);
  return share;
}

/* An even split of `count` items, in rank order. */
static inline uw_span uw_share_span(uw_share share, int64_t count) {
  const int64_t each = count / share.ranks, extra = count % share.ranks;
  const int64_t begin = each * share.rank + (share.rank < extra ? share.rank : extra);
  return (uw_span){begin, begin + each + (share.rank < extra)};
}

static inline bool uw_span_holds(uw_span span, int64_t item) {
  return item >= span.begin && item < span.end;
}

#endif
