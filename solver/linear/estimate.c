/* Predicts the solver's memory from the size of a problem. */
#include "solver/linear/solver.h"

#include <math.h>

/* What the unused ends of huge pages add up to. */
static const double page_slack = 36e6;

/* Blocks per row of ILU(fill) in RCM order, fitted to quadrilateral, triangular, hexahedral and
 * tetrahedral grids, which have about 4, 6, 6 and 14 neighbours per point. */
static double factor_width(double width, int fill) {
  const double neighbours = fmax(width - 1, 0);
  return width + fill * fmax(0, fmin(2 * neighbours - 6, neighbours));
}

double uw_linear_estimate(const uw_linear_options *o, uw_problem_size size) {
  if (size.rows == 0) return 0;
  const int lanes = size.right_hand_sides < o->together ? size.right_hand_sides : o->together;
  const bool mixed = o->precision == UW_PRECISION_MIXED, gmres = o->method == UW_METHOD_GMRES;
  const double entry = 4.0 * size.block * size.block + 4, vector = 8.0 * size.block;
  const double width = (double)size.a1_entries / size.rows, indices = 64;
  const double coarse_share = o->levels > 1 ? 1 / (o->aggregate - 1.0) : 0;
  const double coarse_width = 1.3 * width;

  const bool half = o->factors == UW_FACTORS_HALF && size.block > 2;
  const double stored = half ? 2.0 * uw_half_length(size.block) + 4 : entry;
  const double fine = factor_width(width, o->fill);
  const double coarse = factor_width(width, o->coarse_fill) + coarse_width - width;

  double row = entry * width + stored * (fine + half * (width + 1)) + indices;
  row += vector * lanes * (lanes > 1 ? 4 : 2);
  row += coarse_share * (entry * coarse_width + stored * (coarse + half * (coarse_width + 1)) +
                         indices + 4 * vector * lanes);
  if (!gmres || o->corrections > 1) row += 2 * vector * lanes;
  if (gmres) {
    const double basis = o->restart + 1 + fmin(o->deflation, 0.5 * o->restart);
    row += lanes * vector * (2 + basis * (mixed ? 0.5 : 1));
  }
  if (size.a_entries && lanes > 1) row += 2 * vector * lanes;
  const double arrays = row * size.rows + size.a_entries * (mixed && gmres ? entry : 4);
  return arrays + fmin(arrays / 2, page_slack);
}

double uw_solver_estimate(const uw_solver *solver, uw_problem_size size) {
  return uw_linear_estimate(&solver->options, size);
}
