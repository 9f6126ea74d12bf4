/* The C API, for other languages. Every function may be called from several threads at once. */
#ifndef DENSELP_DENSELP_H
#define DENSELP_DENSELP_H

#include <stdint.h>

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
  DENSELP_INVALID_INPUT = 7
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

denselp_options denselp_default_options(void);

/* `options` may be null. So may `ray`; otherwise it receives an entry for each row of an infeasible model, or for each
 * column of an unbounded one. */
int denselp_solve(const denselp_problem* problem, const denselp_options* options, const denselp_solution* solution,
                  double* ray);

/* The arrays that a whole batch shares. */
enum {
  DENSELP_SHARE_MATRIX = 1,
  DENSELP_SHARE_COST = 2,
  DENSELP_SHARE_COLUMN_LOWER = 4,
  DENSELP_SHARE_COLUMN_UPPER = 8,
  DENSELP_SHARE_ROW_LOWER = 16,
  DENSELP_SHARE_ROW_UPPER = 32
};

/* Each array of `problems` that is not in `shared`, and each of `solutions`, holds `count` problems' entries in turn.
 */
int denselp_solve_batch(int64_t count, const denselp_problem* problems, uint32_t shared, const denselp_options* options,
                        const denselp_solution* solutions);

/* Why this thread's last call failed. The text lasts until its next call. */
const char* denselp_last_error(void);

#ifdef __cplusplus
}
#endif

#endif
