/* The C API: max x + 2y with x + y <= 4 and y <= 3, and then the same for two objectives at once. */
#include <denselp/denselp.h>
#include <math.h>
#include <stdio.h>

int main(void) {
  const double matrix[] = {1, 1};
  const double costs[] = {1, 2, 3, 2};
  const double column_lower[] = {0, 0};
  const double column_upper[] = {INFINITY, 3};
  const double row_lower[] = {-INFINITY};
  const double row_upper[] = {4};
  denselp_problem problem = {1, 2, 1, matrix, costs, column_lower, column_upper, row_lower, row_upper};

  int8_t status[2], column_basis[4], row_basis[2];
  double objective[2], values[4], duals[2];
  int64_t iterations[2];
  const denselp_solution solution = {status, objective, iterations, values, duals, column_basis, row_basis};

  if (denselp_solve(&problem, NULL, &solution, NULL) != DENSELP_OK || status[0] != DENSELP_OPTIMAL) return 1;
  printf("%g at (%g, %g)\n", objective[0], values[0], values[1]);

  if (denselp_solve_batch(2, &problem, ~(uint32_t)DENSELP_SHARE_COST, NULL, &solution) != DENSELP_OK) return 1;
  printf("%g and %g\n", objective[0], objective[1]);

  problem.cost = NULL;
  if (denselp_solve(&problem, NULL, &solution, NULL) == DENSELP_BAD_INPUT) printf("%s\n", denselp_last_error());
  return 0;
}
