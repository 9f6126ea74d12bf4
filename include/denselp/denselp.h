/* The C API, for other languages. Every function may be called from several threads at once, but not on one handle. */
#ifndef DENSELP_DENSELP_H
#define DENSELP_DENSELP_H

#include <stdint.h>

#include "version.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What a call returns. An infeasible or unbounded model is DENSELP_OK, with its status in the solution. */
enum { DENSELP_OK = 0, DENSELP_BAD_INPUT = 2, DENSELP_LACKS_RESOURCES = 3 };

enum {
  DENSELP_OPTIMAL = 0,
  DENSELP_INFEASIBLE = 1,
  DENSELP_UNBOUNDED = 2,
  DENSELP_ITERATION_LIMIT = 3,
  DENSELP_TIME_LIMIT = 4,
  DENSELP_INTERRUPTED = 5,
  DENSELP_NUMERICAL_TROUBLE = 6,
  DENSELP_INVALID_INPUT = 7,
  DENSELP_NODE_LIMIT = 8
};

enum { DENSELP_BASIC = 0, DENSELP_AT_LOWER = 1, DENSELP_AT_UPPER = 2, DENSELP_FREE = 3 };
enum { DENSELP_AUTO = 0, DENSELP_CPU = 1, DENSELP_CUDA = 2 };

/* Optimise cost'x subject to row_lower <= matrix x <= row_upper and column_lower <= x <= column_upper.
 * The matrix lies row after row, and a missing bound is INFINITY or -INFINITY. */
typedef struct denselp_problem {
  int32_t rows;
  int32_t columns;
  int32_t maximize;
  const double* matrix;
  const double* cost;
  const double* column_lower;
  const double* column_upper;
  const double* row_lower;
  const double* row_upper;
} denselp_problem;

typedef struct denselp_options {
  int32_t backend;
  int32_t threads; /* 0 allows every core. */
  double tolerance;
  double time_limit; /* Seconds. */
  int64_t iteration_limit;
} denselp_options;

/* The caller's memory for the results: one status, objective and count, and one entry for each column or row. */
typedef struct denselp_solution {
  int8_t* status;
  double* objective;
  int64_t* iterations;
  double* values;
  double* duals;
  int8_t* column_basis;
  int8_t* row_basis;
} denselp_solution;

DENSELP_API denselp_options denselp_default_options(void);

/* `options` may be null. So may `ray`; otherwise it receives an entry for each row of an infeasible model, or for each
 * column of an unbounded one. */
DENSELP_API int denselp_solve(const denselp_problem* problem, const denselp_options* options,
                              const denselp_solution* solution, double* ray);

/* The arrays that a whole batch shares. */
enum {
  DENSELP_SHARE_MATRIX = 1,
  DENSELP_SHARE_COST = 2,
  DENSELP_SHARE_COLUMN_LOWER = 4,
  DENSELP_SHARE_COLUMN_UPPER = 8,
  DENSELP_SHARE_ROW_LOWER = 16,
  DENSELP_SHARE_ROW_UPPER = 32,
  DENSELP_SHARE_BASIS = 64
};

/* Each array of `problems` that is not in `shared`, and each of `solutions`, holds `count` problems' entries in turn.
 */
DENSELP_API int denselp_solve_batch(int64_t count, const denselp_problem* problems, uint32_t shared,
                                    const denselp_options* options, const denselp_solution* solutions);

/* The same, with each problem starting from a basis. The two arrays are laid out as those of `solutions`, and may be
 * those. A basis that is singular or does not fit is repaired. */
DENSELP_API int denselp_solve_batch_from(int64_t count, const denselp_problem* problems, uint32_t shared,
                                         const int8_t* column_basis, const int8_t* row_basis,
                                         const denselp_options* options, const denselp_solution* solutions);

/* A handle keeps a model, its options and its last result. After a change, denselp_run() goes on from the last basis.
 * A call that fails has changed nothing. denselp_create() returns null if there is no memory. */
typedef struct denselp_handle denselp_handle;

DENSELP_API denselp_handle* denselp_create(void);
DENSELP_API void denselp_destroy(denselp_handle* handle);

/* Each of these replaces the model with a copy. `offset` is added to the objective. */
DENSELP_API int denselp_load(denselp_handle* handle, const denselp_problem* problem, double offset);
/* The problem's own matrix is not read. Row k, or column k if `by_columns`, has the entries starts[k] to
 * starts[k + 1] - 1 of `indices` and `values`. */
DENSELP_API int denselp_load_sparse(denselp_handle* handle, const denselp_problem* problem, double offset,
                                    int32_t by_columns, const int64_t* starts, const int32_t* indices,
                                    const double* values);
/* An MPS or LP file. */
DENSELP_API int denselp_read(denselp_handle* handle, const char* path);

/* "backend", "method", "pricing", "presolve", "start" and "tableau" take the words of the command line. */
DENSELP_API int denselp_set_choice(denselp_handle* handle, const char* name, const char* word);
/* "threads", "device", "smallest_gpu_job", "tolerance", "time_limit", "iteration_limit", "exact" (0 or 1), "gap",
 * "node_limit" and "node_memory". */
DENSELP_API int denselp_set_number(denselp_handle* handle, const char* name, double value);

DENSELP_API int denselp_set_cost(denselp_handle* handle, int32_t column, double cost);
DENSELP_API int denselp_set_column_bounds(denselp_handle* handle, int32_t column, double lower, double upper);
DENSELP_API int denselp_set_row_bounds(denselp_handle* handle, int32_t row, double lower, double upper);
/* Nonzero for each column that must be a whole number. Null makes them all continuous. */
DENSELP_API int denselp_set_integer(denselp_handle* handle, const uint8_t* integer);
/* One coefficient for each column, or for each row. */
DENSELP_API int denselp_add_row(denselp_handle* handle, const double* coefficients, double lower, double upper);
DENSELP_API int denselp_add_column(denselp_handle* handle, const double* coefficients, double cost, double lower,
                                   double upper);
/* `matrix` holds `count` rows, or all the rows of `count` columns, row after row. */
DENSELP_API int denselp_add_rows(denselp_handle* handle, int32_t count, const double* matrix, const double* lower,
                                 const double* upper);
DENSELP_API int denselp_add_columns(denselp_handle* handle, int32_t count, const double* matrix, const double* cost,
                                    const double* lower, const double* upper);
/* New row k, or new column k, has the entries starts[k] to starts[k + 1] - 1 of `indices` and `values`. */
DENSELP_API int denselp_add_sparse_rows(denselp_handle* handle, int32_t count, const int64_t* starts,
                                        const int32_t* indices, const double* values, const double* lower,
                                        const double* upper);
DENSELP_API int denselp_add_sparse_columns(denselp_handle* handle, int32_t count, const int64_t* starts,
                                           const int32_t* indices, const double* values, const double* cost,
                                           const double* lower, const double* upper);
/* What is left keeps its order. */
DENSELP_API int denselp_delete_rows(denselp_handle* handle, int32_t count, const int32_t* rows);
DENSELP_API int denselp_delete_columns(denselp_handle* handle, int32_t count, const int32_t* columns);
DENSELP_API int denselp_set_coefficient(denselp_handle* handle, int32_t row, int32_t column, double value);
/* The least and the greatest value of `count` columns over the feasible region. If `columns` is null, they are the
 * first `count`. `status` is DENSELP_OPTIMAL if all were found, and any that is missing is NaN. */
DENSELP_API int denselp_get_extents(denselp_handle* handle, int32_t count, const int32_t* columns, double* least,
                                    double* greatest, int8_t* status);
DENSELP_API int denselp_set_basis(denselp_handle* handle, const int8_t* column_basis, const int8_t* row_basis);

DENSELP_API int denselp_run(denselp_handle* handle);

/* Of the model: "rows" and "columns". Of the last run: "status", "objective", "iterations", "seconds", "confirmation",
 * "primal_residual", "dual_residual" and "factored" (1 if the tableau was), and for an integer program "has_solution",
 * "bound", "gap" and "nodes". */
DENSELP_API int denselp_get_number(denselp_handle* handle, const char* name, double* value);
/* Of the last run, into room for `capacity` numbers: "values" and "reduced_costs" by column, "activities" and "duals"
 * by row, and "ray". "cost_ranges" and "bound_ranges" have a low and a high end for each column, and for each row.
 * The duals of an integer program are those of the linear program in which its integers are fixed. */
DENSELP_API int denselp_get_array(denselp_handle* handle, const char* name, double* numbers, int64_t capacity);
DENSELP_API int denselp_get_basis(denselp_handle* handle, int8_t* column_basis, int8_t* row_basis);
/* The warnings of the last read or run, one to a line, and the fraction that "exact" has proved. Either may be empty,
 * and lasts until the next call on this handle. */
DENSELP_API const char* denselp_get_warnings(const denselp_handle* handle);
DENSELP_API const char* denselp_get_exact_objective(const denselp_handle* handle);

/* Why this thread's last call failed. The text lasts until its next call. */
DENSELP_API const char* denselp_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
