/* The C API, for other languages. Every function may be called from several threads at once, but not on one handle. */
#ifndef DENSELP_DENSELP_H
#define DENSELP_DENSELP_H

#include <stdint.h>

#include "version.h"

#ifdef __cplusplus
extern "C" {
#endif

/** @addtogroup c_codes
 * @{ */

/** What every function of type int returns. After a failure, denselp_last_error() gives the cause. */
enum denselp_code {
  DENSELP_OK = 0,             /**< The call worked. That includes finding a model infeasible or unbounded. */
  DENSELP_BAD_INPUT = 2,      /**< An argument, a model or a file is malformed. */
  DENSELP_LACKS_RESOURCES = 3 /**< The GPU or the memory that the call needs is lacking, or the GPU failed. */
};

/** How a solve ended. The first three are answers, which have passed the check on the original data. */
enum denselp_status {
  DENSELP_OPTIMAL = 0,           /**< The values are an optimum. */
  DENSELP_INFEASIBLE = 1,        /**< No point satisfies the rows and the bounds. */
  DENSELP_UNBOUNDED = 2,         /**< The values are feasible, and the objective improves without end along a ray. */
  DENSELP_ITERATION_LIMIT = 3,   /**< The iteration limit was reached. */
  DENSELP_TIME_LIMIT = 4,        /**< The time limit was reached. */
  DENSELP_INTERRUPTED = 5,       /**< The solve was interrupted. */
  DENSELP_NUMERICAL_TROUBLE = 6, /**< No answer passed the check. */
  DENSELP_INVALID_INPUT = 7,     /**< This problem of a batch holds a NaN or an infinite coefficient. */
  DENSELP_NODE_LIMIT = 8         /**< The search of an integer program reached the node limit. */
};

/** The status of a column or a row in a basis. */
enum denselp_basis_status {
  DENSELP_BASIC = 0,    /**< It is basic. */
  DENSELP_AT_LOWER = 1, /**< It is nonbasic at its lower bound. */
  DENSELP_AT_UPPER = 2, /**< It is nonbasic at its upper bound. */
  DENSELP_FREE = 3      /**< It is nonbasic, and on neither bound. */
};

/** Returns why this thread's last call failed. The text lasts until the thread's next call. */
DENSELP_API const char* denselp_last_error(void);

/** @}
 * @addtogroup c_solving
 * @{ */

/** Where a problem is solved. */
enum denselp_backend {
  DENSELP_AUTO = 0, /**< On a GPU if there is one and it is expected to save time, and otherwise on the CPU. */
  DENSELP_CPU = 1,  /**< On the CPU. */
  DENSELP_CUDA = 2  /**< On a GPU. The call fails if none is usable. */
};

/** A linear program in the caller's arrays: optimise `cost'x` subject to `row_lower <= matrix x <= row_upper` and
 * `column_lower <= x <= column_upper`. A missing bound is INFINITY or -INFINITY. */
typedef struct denselp_problem {
  int32_t rows;               /**< The number of constraints. */
  int32_t columns;            /**< The number of variables. */
  int32_t maximize;           /**< Nonzero to maximise, and 0 to minimise. */
  const double* matrix;       /**< The coefficients, row after row. */
  const double* cost;         /**< The objective's coefficient for each column. */
  const double* column_lower; /**< The lower bound of each column. */
  const double* column_upper; /**< The upper bound of each column. */
  const double* row_lower;    /**< The lower bound of each row. */
  const double* row_upper;    /**< The upper bound of each row. */
} denselp_problem;

/** The options of denselp_solve() and of batches. Start from denselp_default_options(). A handle has more. */
typedef struct denselp_options {
  int32_t backend;         /**< One of denselp_backend. */
  int32_t threads;         /**< The most CPU threads to use, where 0 allows every core. */
  double tolerance;        /**< The largest relative error that the check accepts. */
  double time_limit;       /**< The seconds after which the call stops. */
  int64_t iteration_limit; /**< The simplex iterations after which each problem stops. */
} denselp_options;

/** The caller's memory for a result. The arrays after the first three may be null. */
typedef struct denselp_solution {
  int8_t* status;       /**< Receives one of denselp_status. */
  double* objective;    /**< Receives the objective at `values`, which is an optimum only if the status says so. */
  int64_t* iterations;  /**< Receives the number of simplex iterations. */
  double* values;       /**< Receives the value of each column. */
  double* duals;        /**< Receives the objective's derivative by each row's active bound. */
  int8_t* column_basis; /**< Receives one of denselp_basis_status for each column. */
  int8_t* row_basis;    /**< Receives one of denselp_basis_status for each row. */
} denselp_solution;

/** Returns the default options: the automatic backend, every core, a tolerance of 1e-7 and no limits. */
DENSELP_API denselp_options denselp_default_options(void);

/** Solves one problem. `options` may be null, and so may `ray`. Otherwise `ray` receives a Farkas multiplier for each
 * row of an infeasible model, or an improving direction with an entry for each column of an unbounded one. */
DENSELP_API int denselp_solve(const denselp_problem* problem, const denselp_options* options,
                              const denselp_solution* solution, double* ray);

/** @}
 * @addtogroup c_batches
 * @{ */

/** Flags for the arrays that all the problems of a batch share. They are combined with `|`. */
enum denselp_shared {
  DENSELP_SHARE_MATRIX = 1,       /**< There is one matrix. */
  DENSELP_SHARE_COST = 2,         /**< There is one vector of costs. */
  DENSELP_SHARE_COLUMN_LOWER = 4, /**< There is one vector of the columns' lower bounds. */
  DENSELP_SHARE_COLUMN_UPPER = 8, /**< There is one vector of the columns' upper bounds. */
  DENSELP_SHARE_ROW_LOWER = 16,   /**< There is one vector of the rows' lower bounds. */
  DENSELP_SHARE_ROW_UPPER = 32,   /**< There is one vector of the rows' upper bounds. */
  DENSELP_SHARE_BASIS = 64        /**< There is one starting basis. */
};

/** Solves `count` problems of one shape. Each array of `solutions`, and each array of `problems` that is not flagged in
 * `shared`, holds the entries of one problem after another. */
DENSELP_API int denselp_solve_batch(int64_t count, const denselp_problem* problems, uint32_t shared,
                                    const denselp_options* options, const denselp_solution* solutions);

/** Solves a batch in which each problem starts from a given basis. The two arrays are laid out as those of `solutions`,
 * and may be the same arrays unless the basis is shared. A basis that is singular or does not fit is repaired. */
DENSELP_API int denselp_solve_batch_from(int64_t count, const denselp_problem* problems, uint32_t shared,
                                         const int8_t* column_basis, const int8_t* row_basis,
                                         const denselp_options* options, const denselp_solution* solutions);

/** @}
 * @addtogroup c_handle
 * @{ */

/** A handle keeps a model, its options and its last result. After a change, denselp_run() goes on from the last basis.
 * A call that fails has changed nothing. */
typedef struct denselp_handle denselp_handle;

/** Returns a new handle with an empty model, or null if there is no memory. */
DENSELP_API denselp_handle* denselp_create(void);
/** Frees a handle, which may be null. */
DENSELP_API void denselp_destroy(denselp_handle* handle);

/** Replaces the model with a copy of `problem`. `offset` is added to the objective. */
DENSELP_API int denselp_load(denselp_handle* handle, const denselp_problem* problem, double offset);
/** Replaces the model with one whose matrix is sparse, so `problem->matrix` is not read. Row k, or column k if
 * `by_columns` is nonzero, has the entries `starts[k]` to `starts[k + 1] - 1` of `indices` and `values`. */
DENSELP_API int denselp_load_sparse(denselp_handle* handle, const denselp_problem* problem, double offset,
                                    int32_t by_columns, const int64_t* starts, const int32_t* indices,
                                    const double* values);
/** Replaces the model with that of an MPS or LP file, which may be compressed. */
DENSELP_API int denselp_read(denselp_handle* handle, const char* path);

/** Sets an option whose value is a word, such as "method" to "dual". The table of options has the names. */
DENSELP_API int denselp_set_choice(denselp_handle* handle, const char* name, const char* word);
/** Sets an option whose value is a number, such as "time_limit". A flag, such as "exact", takes 0 or 1. */
DENSELP_API int denselp_set_number(denselp_handle* handle, const char* name, double value);

/** Solves the model as it is now. The functions whose names begin with `denselp_get` read the result. */
DENSELP_API int denselp_run(denselp_handle* handle);

/** @}
 * @addtogroup c_changes
 * @{ */

/** Changes the cost of one column. */
DENSELP_API int denselp_set_cost(denselp_handle* handle, int32_t column, double cost);
/** Changes the bounds of one column. Either may be infinite. */
DENSELP_API int denselp_set_column_bounds(denselp_handle* handle, int32_t column, double lower, double upper);
/** Changes the bounds of one row. Either may be infinite. */
DENSELP_API int denselp_set_row_bounds(denselp_handle* handle, int32_t row, double lower, double upper);
/** Changes one entry of the matrix. */
DENSELP_API int denselp_set_coefficient(denselp_handle* handle, int32_t row, int32_t column, double value);
/** Says which columns must be whole numbers: those whose entry is nonzero. Null makes them all continuous. */
DENSELP_API int denselp_set_integer(denselp_handle* handle, const uint8_t* integer);
/** Appends a row that has one coefficient for each column. */
DENSELP_API int denselp_add_row(denselp_handle* handle, const double* coefficients, double lower, double upper);
/** Appends a continuous column that has one coefficient for each row. */
DENSELP_API int denselp_add_column(denselp_handle* handle, const double* coefficients, double cost, double lower,
                                   double upper);
/** Appends `count` rows, which `matrix` holds one after another. */
DENSELP_API int denselp_add_rows(denselp_handle* handle, int32_t count, const double* matrix, const double* lower,
                                 const double* upper);
/** Appends `count` continuous columns. `matrix` holds `count` entries for each row of the model, row after row. */
DENSELP_API int denselp_add_columns(denselp_handle* handle, int32_t count, const double* matrix, const double* cost,
                                    const double* lower, const double* upper);
/** Appends `count` rows. New row k has the entries `starts[k]` to `starts[k + 1] - 1` of `indices` and `values`. */
DENSELP_API int denselp_add_sparse_rows(denselp_handle* handle, int32_t count, const int64_t* starts,
                                        const int32_t* indices, const double* values, const double* lower,
                                        const double* upper);
/** Appends `count` continuous columns, which are compressed as the rows of denselp_add_sparse_rows() are. */
DENSELP_API int denselp_add_sparse_columns(denselp_handle* handle, int32_t count, const int64_t* starts,
                                           const int32_t* indices, const double* values, const double* cost,
                                           const double* lower, const double* upper);
/** Deletes the `count` rows that are listed. The rest keep their order. */
DENSELP_API int denselp_delete_rows(denselp_handle* handle, int32_t count, const int32_t* rows);
/** Deletes the `count` columns that are listed. The rest keep their order. */
DENSELP_API int denselp_delete_columns(denselp_handle* handle, int32_t count, const int32_t* columns);
/** Makes the next run start from this basis. If it is singular or does not fit, it is repaired with a warning. */
DENSELP_API int denselp_set_basis(denselp_handle* handle, const int8_t* column_basis, const int8_t* row_basis);

/** @}
 * @addtogroup c_results
 * @{ */

/** Reads one number by its name.
 *
 * - The model has "rows" and "columns".
 * - The last run has "status", "objective", "iterations", "seconds", "primal_residual" and "dual_residual". Its
 *   "confirmation" is 0 (checked), 1 (exact), 2 (extended) or 3 (suspect), and "factored" is 1 if the tableau was.
 * - The run of an integer program also has "has_solution", "bound", "gap" and "nodes". */
DENSELP_API int denselp_get_number(denselp_handle* handle, const char* name, double* value);
/** Copies an array of the last run into `numbers`, which has room for `capacity` entries.
 *
 * - "values" and "reduced_costs" have an entry for each column, and "activities" and "duals" one for each row.
 * - "ray" is as for denselp_solve().
 * - "cost_ranges" has a low and a high end for each column, and "bound_ranges" has them for each row.
 *
 * The duals of an integer program are those of the linear program in which its integers are fixed. */
DENSELP_API int denselp_get_array(denselp_handle* handle, const char* name, double* numbers, int64_t capacity);
/** Copies the basis of the last run, as one of denselp_basis_status for each column and each row. */
DENSELP_API int denselp_get_basis(denselp_handle* handle, int8_t* column_basis, int8_t* row_basis);
/** Finds the least and the greatest value of `count` columns over the feasible region. If `columns` is null, they are
 * the first `count`. `status` receives DENSELP_OPTIMAL if all were found, and any that is missing is NaN. */
DENSELP_API int denselp_get_extents(denselp_handle* handle, int32_t count, const int32_t* columns, double* least,
                                    double* greatest, int8_t* status);
/** Returns the warnings of the last read or run, one to a line. The text lasts until the next call on this handle. */
DENSELP_API const char* denselp_get_warnings(const denselp_handle* handle);
/** Returns the optimum that the option "exact" has proved, as a fraction such as "-7/2", or else an empty text. It
 * lasts until the next call on this handle. */
DENSELP_API const char* denselp_get_exact_objective(const denselp_handle* handle);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
