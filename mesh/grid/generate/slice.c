#include "mesh/grid/generate/slice.h"

#include <string.h>

/* Moves this rank's share of `count` items to the front, and returns its length. */
static int64_t keep_share(void *items, size_t size, int64_t count, int rank, int ranks) {
  const int64_t first = count * rank / ranks, kept = count * (rank + 1) / ranks - first;
  if (items) memmove(items, (char *)items + first * size, kept * size);
  return kept;
}

void uw_grid_keep_slice(uw_grid *grid, int rank, int ranks) {
  grid->first_point = grid->points * rank / ranks;
  grid->points = keep_share(grid->x, grid->dim * sizeof *grid->x, grid->points, rank, ranks);
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    uw_elements *list = &grid->elements[shape];
    const size_t size = uw_shapes[shape].nodes * sizeof *list->nodes;
    keep_share(list->marker, sizeof *list->marker, list->count, rank, ranks);
    list->count = keep_share(list->nodes, size, list->count, rank, ranks);
  }
}
