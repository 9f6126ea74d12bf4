/* The C API's handle: max x + 2y with 2x + 2y <= 9 and y <= 3, and then with changes. */
#include <denselp/denselp.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static denselp_handle* handle;

static double number(const char* name) {
  double value = NAN;
  denselp_get_number(handle, name, &value);
  return value;
}

static double optimum(void) { return denselp_run(handle) == DENSELP_OK ? number("objective") : NAN; }

int main(void) {
  const double matrix[] = {2, 2}, cost[] = {1, 2}, column_lower[] = {0, 0}, column_upper[] = {INFINITY, 3};
  const double row_lower[] = {-INFINITY}, row_upper[] = {9};
  const denselp_problem problem = {1, 2, 1, matrix, cost, column_lower, column_upper, row_lower, row_upper};
  const int64_t starts[] = {0, 2};
  const int32_t indices[] = {0, 1};
  const uint8_t integer[] = {1, 1};
  double values[2];
  int8_t column_basis[2], row_basis[1];

  handle = denselp_create();
  denselp_load_sparse(handle, &problem, 0, 0, starts, indices, matrix);
  denselp_set_choice(handle, "start", "slack");
  denselp_set_number(handle, "exact", 1);
  const double relaxed = optimum();
  denselp_get_array(handle, "values", values, 2);
  denselp_get_basis(handle, column_basis, row_basis);
  printf("%g is %s at (%g, %g)\n", relaxed, denselp_get_exact_objective(handle), values[0], values[1]);

  denselp_set_number(handle, "exact", 0);
  denselp_set_integer(handle, integer);
  const double whole = optimum();
  printf("%g with bound %g\n", whole, number("bound"));

  denselp_load(handle, &problem, 1);
  denselp_set_basis(handle, column_basis, row_basis);
  denselp_set_cost(handle, 0, 4);
  denselp_set_column_bounds(handle, 0, 0, 2);
  denselp_set_row_bounds(handle, 0, 0, 8);
  denselp_add_row(handle, cost, -INFINITY, 5);
  denselp_add_column(handle, cost, 9, 0, 1);
  printf("%g\n", optimum());
  if (denselp_get_warnings(handle) == NULL) return 1;

  const int refused = denselp_read(handle, "absent.lp") == DENSELP_BAD_INPUT && strlen(denselp_version()) > 0;
  denselp_destroy(handle);
  return !refused;
}
