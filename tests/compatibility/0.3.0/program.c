/* The choices and numbers that release 0.3.0 added: max x + 2y with 2x + 2y <= 9 and y <= 3, on a factored tableau. */
#include <denselp/denselp.h>
#include <math.h>
#include <stdio.h>

int main(void) {
  const double entries[] = {2, 2}, cost[] = {1, 2}, column_lower[] = {0, 0}, column_upper[] = {INFINITY, 3};
  const double row_lower[] = {-INFINITY}, row_upper[] = {9};
  const denselp_problem problem = {1, 2, 1, NULL, cost, column_lower, column_upper, row_lower, row_upper};
  const int64_t starts[] = {0, 2};
  const int32_t indices[] = {0, 1};
  double objective = NAN, factored = NAN;

  denselp_handle* const handle = denselp_create();
  int failed = denselp_load_sparse(handle, &problem, 0, 0, starts, indices, entries) != DENSELP_OK;
  failed |= denselp_set_choice(handle, "start", "sifting") != DENSELP_OK;
  failed |= denselp_set_choice(handle, "tableau", "factored") != DENSELP_OK;
  failed |= denselp_run(handle) != DENSELP_OK;
  denselp_get_number(handle, "objective", &objective);
  denselp_get_number(handle, "factored", &factored);
  printf("%g, factored %g\n", objective, factored);
  denselp_destroy(handle);
  return failed;
}
