#include "tests/generate/audit.h"

#include "tests/support/harness.h"

#include <stdbool.h>
#include <stdlib.h>

/* A side in a form that does not depend on where it starts or which way it runs. */
typedef struct {
  int64_t node[4];
  int sense;
} side;

static side make_side(const int64_t *nodes, int count, int sense) {
  int low = 0;
  for (int k = 1; k < count; k++)
    if (nodes[k] < nodes[low]) low = k;
  const bool forward =
      count == 2 ? low == 0 : nodes[(low + 1) % count] < nodes[(low + count - 1) % count];
  side result = {{-1, -1, -1, -1}, forward ? sense : -sense};
  for (int k = 0; k < count; k++) result.node[k] = nodes[(low + (forward ? k : count - k)) % count];
  return result;
}

static int compare_sides(const void *a, const void *b) {
  return memcmp(a, b, sizeof((side *)a)->node);
}

/* The volume between a side and the point `apex`. */
static double cone(const uw_grid *grid, const int64_t *nodes, int count, int64_t apex) {
  double p[4][3] = {{0}}, middle[3] = {0}, sum = 0;
  for (int k = 0; k < count; k++)
    for (int d = 0; d < grid->dim; d++) {
      p[k][d] = grid->x[grid->dim * nodes[k] + d] - grid->x[grid->dim * apex + d];
      middle[d] += p[k][d] / count;
    }
  if (grid->dim == 2) return (p[0][0] * p[1][1] - p[0][1] * p[1][0]) / 2;
  for (int k = 0; k < count; k++) {
    const double *a = p[k], *b = p[(k + 1) % count];
    for (int d = 0; d < 3; d++)
      sum += middle[d] * (a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3]);
  }
  return sum / 6;
}

static void check_pairs(side *sides, int64_t count) {
  qsort(sides, count, sizeof *sides, compare_sides);
  int64_t faults = count % 2;
  for (int64_t k = 0; k + 1 < count; k += 2)
    faults += compare_sides(&sides[k], &sides[k + 1]) != 0 ||
              sides[k].sense == sides[k + 1].sense ||
              (k > 0 && compare_sides(&sides[k - 1], &sides[k]) == 0);
  ck_assert_int_eq(faults, 0);
}

double uw_audit(const uw_grid *grid) {
  UW_SCRATCH(pool);
  int64_t most = 0, count = 0, inverted = 0, unused = 0;
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++) most += 6 * grid->elements[shape].count;
  side *sides = UW_NEW(&pool, side, most);
  bool *used = UW_NEW(&pool, bool, grid->points);
  ck_ok(uw_pool_check(&pool, &error));
  double total = 0;
  for (int shape = 0; shape < UW_SHAPE_COUNT; shape++) {
    const uw_shape_info *info = &uw_shapes[shape];
    for (int64_t e = 0; e < grid->elements[shape].count; e++) {
      const int64_t *nodes = grid->elements[shape].nodes + info->nodes * e;
      if (info->dim < grid->dim) {
        sides[count++] = make_side(nodes, info->nodes, -1);
        continue;
      }
      double volume = 0;
      for (int f = 0; f < info->faces; f++) {
        int64_t face[4] = {0};
        for (int k = 0; k < info->face_nodes[f]; k++) {
          face[k] = nodes[info->face[f][k]];
          used[face[k]] = true;
        }
        sides[count++] = make_side(face, info->face_nodes[f], 1);
        volume += cone(grid, face, info->face_nodes[f], nodes[0]);
      }
      inverted += !(volume > 0);
      total += volume;
    }
  }
  for (int64_t p = 0; p < grid->points; p++) unused += !used[p];
  ck_assert_int_eq(inverted, 0);
  ck_assert_int_eq(unused, 0);
  check_pairs(sides, count);
  return total;
}
