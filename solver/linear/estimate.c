/* Predicts the solver's memory from the size of a problem, array by array. */
#include "solver/linear/solver.h"

#include <math.h>

/* Aggregates have more neighbours than points, and a coarse subdomain more overlap. */
static const double coarse_widening = 1.3, coarse_overlap = 1.7;

/* Of one level, per row. */
typedef struct {
  double held, factoring;
} level_bytes;

/* Blocks per row of ILU(fill) in RCM order, fitted to quadrilateral, triangular, hexahedral and
 * tetrahedral grids, which have about 4, 6, 6 and 14 neighbours per point. */
static double factor_width(double width, int fill) {
  const double neighbours = fmax(width - 1, 0);
  return width + fill * fmax(0, fmin(2 * neighbours - 6, neighbours));
}

/* The matrix in floats, and its smoother. With 16-bit factors the matrix has a 16-bit copy too, and
 * the upper factor stands in floats while it is computed. */
static level_bytes level_of(const uw_linear_options *o, int block, double width, double factors) {
  const bool half = o->factors == UW_FACTORS_HALF && block > 2;
  const double single = 4.0 * block * block + 4, row_indices = 112;
  const double stored = half ? 2.0 * uw_half_length(block) + 4 : single;
  if (o->smoother != UW_SMOOTHER_ILU) factors = width;
  return (level_bytes){single * width + stored * (factors + half * (width + 1)) + row_indices,
                       half && o->smoother == UW_SMOOTHER_ILU ? single * (factors + 1) / 2 : 0};
}

/* Vectors per row and right-hand side, of the outer iteration. */
static double outer_vectors(const uw_linear_options *o) {
  if (o->method != UW_METHOD_GMRES) return 2;
  const double basis = o->restart + 1 + fmin(o->deflation, 0.5 * o->restart);
  return 2 + 2 * (o->corrections > 1) + basis * (o->precision == UW_PRECISION_MIXED ? 0.5 : 1);
}

uw_solver_bytes uw_linear_bytes(const uw_linear_options *o, uw_problem_size size) {
  if (size.rows == 0) return (uw_solver_bytes){0};
  const int lanes = size.right_hand_sides < o->together ? size.right_hand_sides : o->together;
  const double rows = (double)size.rows, width = (double)size.a1_entries / rows;
  const double overlap = o->overlap * (double)size.ghosts, vector = 8.0 * size.block * lanes;
  const double fine_rows = rows + overlap;
  const double coarse_rows =
      o->levels > 1 ? (rows + coarse_overlap * overlap) / (o->aggregate - 1.0) : 0;
  const level_bytes fine = level_of(o, size.block, width, factor_width(width, o->fill));
  const level_bytes coarse =
      level_of(o, size.block, coarse_widening * width,
               factor_width(width, o->coarse_fill) + (coarse_widening - 1) * width);

  double solving = vector * (fine_rows * (lanes > 1 ? 4 : 2) + 4 * coarse_rows);
  solving += vector * rows * (outer_vectors(o) + 2 * (size.a_entries && lanes > 1));
  const bool copied = o->precision == UW_PRECISION_MIXED && o->method == UW_METHOD_GMRES;
  return (uw_solver_bytes){.preconditioner = fine_rows * fine.held + coarse_rows * coarse.held,
                           .factoring = fine_rows * fine.factoring,
                           .solving = solving + (double)size.a_entries *
                                                    (4 + 4.0 * copied * size.block * size.block)};
}

double uw_linear_estimate(const uw_linear_options *o, uw_problem_size size) {
  const uw_solver_bytes bytes = uw_linear_bytes(o, size);
  return bytes.preconditioner + fmax(bytes.factoring, bytes.solving);
}
