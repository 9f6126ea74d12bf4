// The calls of the C API that take a handle.
#include <fmt/core.h>

#include <cmath>
#include <map>
#include <numeric>

#include "api/c_calls.hpp"
#include "api/file_solver.hpp"
#include "denselp/solver.hpp"
#include "io/file_model.hpp"
#include "memory.hpp"
#include "model/names.hpp"
#include "model/validate.hpp"

using namespace denselp;

struct denselp_handle {
  Solver solver{Model()};
  Options options;
  std::optional<Result> result;
  bool changed = false;  ///< Since that result.
  std::string warnings;

  const Model& model() const { return solver.model(); }

  void replace(io::FileModel given) {
    if (!given.sparse) {
      validate(given.model);
      require_finite_matrix(given.model);
    }
    solver = solver_of(std::move(given));
    result.reset();
  }

  const Result& last() const {
    if (!result) throw InputError("there is no result until denselp_run() has run");
    return *result;
  }

  void keep_warnings(const std::vector<std::string>& lines) {
    warnings.clear();
    for (const std::string& line : lines) warnings.append(line) += '\n';
  }
};

namespace {

template <class Handle, class Call>
int on(Handle* handle, Call call) {
  return guarded([&] { call(required(handle, "handle")); });
}

/// A call that changes the model.
template <class Call>
int changing(denselp_handle* handle, Call call) {
  return on(handle, [&](denselp_handle& own) {
    call(own);
    own.changed = true;
  });
}

template <class T>
std::vector<T> copy_of(const T* array, std::int64_t count, const char* name) {
  if (count < 0) throw InputError(fmt::format("{} cannot have {} entries", name, count));
  require_host_memory(static_cast<double>(count) * sizeof(T), name);
  return count == 0 ? std::vector<T>() : std::vector<T>(&required(array, name), array + count);
}

Model vectors_of(const denselp_problem& problem, double offset) {
  Model model;
  model.sense = problem.maximize != 0 ? Sense::kMaximize : Sense::kMinimize;
  model.offset = offset;
  model.cost = copy_of(problem.cost, problem.columns, "cost");
  model.column_lower = copy_of(problem.column_lower, problem.columns, "column_lower");
  model.column_upper = copy_of(problem.column_upper, problem.columns, "column_upper");
  model.row_lower = copy_of(problem.row_lower, problem.rows, "row_lower");
  model.row_upper = copy_of(problem.row_upper, problem.rows, "row_upper");
  return model;
}

SparseMatrix sparse_of(Storage storage, std::int64_t majors, const int64_t* starts, const int32_t* indices,
                       const double* values) {
  if (majors < 0) throw InputError(fmt::format("a matrix cannot have {} rows or columns", majors));
  SparseMatrix matrix = {storage, copy_of(starts, majors + 1, "starts"), {}, {}};
  matrix.indices = copy_of(indices, matrix.starts.back(), "indices");
  matrix.values = copy_of(values, matrix.starts.back(), "values");
  return matrix;
}

template <class Value>
const Value& look_up(const std::map<std::string_view, Value>& table, const char* name) {
  const auto found = table.find(&required(name, "name"));
  if (found != table.end()) return found->second;
  std::string names;
  for (const auto& entry : table) names.append(names.empty() ? "" : ", ").append(entry.first);
  refuse_choice("name", name, names);
}

template <auto Member>
void set_choice(Options& options, const char* name, const char* word) {
  options.*Member = choice_named<std::remove_cvref_t<decltype(options.*Member)>>(word, name);
}

template <auto Member>
void set_number(Options& options, const char* name, double value) {
  using Number = std::remove_cvref_t<decltype(options.*Member)>;
  constexpr Number kMost = std::numeric_limits<Number>::max();
  if (std::isnan(value) || (std::is_integral_v<Number> && (value < 0 || value != std::floor(value))))
    throw InputError(fmt::format("{} is {}, but must be a {}", name, value,
                                 std::is_integral_v<Number> ? "whole number, 0 or more" : "number"));
  options.*Member =
      std::is_integral_v<Number> && value >= static_cast<double>(kMost) ? kMost : static_cast<Number>(value);
}

std::vector<double> ranges_of(denselp_handle& own, std::vector<Range> Ranging::*which) {
  if (own.changed || own.last().status != Status::kOptimal)
    throw InputError("ranging needs an optimal run, with no change since");
  std::vector<double> ends;
  const Ranging ranging = own.solver.ranging();
  for (const Range range : ranging.*which) ends.insert(ends.end(), {range.low, range.high});
  return ends;
}

}  // namespace

denselp_handle* denselp_create() {
  denselp_handle* handle = nullptr;
  guarded([&] { handle = new denselp_handle; });
  return handle;
}

void denselp_destroy(denselp_handle* handle) { delete handle; }

int denselp_load(denselp_handle* handle, const denselp_problem* problem, double offset) {
  return on(handle, [&](denselp_handle& own) {
    Model model = vectors_of(required(problem, "problem"), offset);
    model.matrix = copy_of(problem->matrix, std::int64_t{problem->rows} * problem->columns, "matrix");
    own.replace({std::move(model), std::nullopt});
  });
}

int denselp_load_sparse(denselp_handle* handle, const denselp_problem* problem, double offset, int32_t by_columns,
                        const int64_t* starts, const int32_t* indices, const double* values) {
  return on(handle, [&](denselp_handle& own) {
    Model model = vectors_of(required(problem, "problem"), offset);
    own.replace({std::move(model), by_columns != 0
                                       ? sparse_of(Storage::kByColumns, problem->columns, starts, indices, values)
                                       : sparse_of(Storage::kByRows, problem->rows, starts, indices, values)});
  });
}

int denselp_read(denselp_handle* handle, const char* path) {
  return on(handle, [&](denselp_handle& own) {
    std::vector<std::string> warnings;
    io::FileModel file = io::read_file(&required(path, "path"), {}, io::Layout::kEither, &warnings);
    file.model.precision = Precision::kDecimal;
    own.replace(std::move(file));
    own.keep_warnings(warnings);
  });
}

int denselp_set_choice(denselp_handle* handle, const char* name, const char* word) {
  return on(handle, [&](denselp_handle& own) {
    look_up<void (*)(Options&, const char*, const char*)>({{"backend", set_choice<&Options::backend>},
                                                           {"method", set_choice<&Options::method>},
                                                           {"pricing", set_choice<&Options::pricing>},
                                                           {"presolve", set_choice<&Options::presolve>},
                                                           {"start", set_choice<&Options::start>},
                                                           {"tableau", set_choice<&Options::tableau>}},
                                                          name)(own.options, name, &required(word, "word"));
  });
}

int denselp_set_number(denselp_handle* handle, const char* name, double value) {
  return on(handle, [&](denselp_handle& own) {
    Options options = own.options;
    look_up<void (*)(Options&, const char*, double)>({{"threads", set_number<&Options::threads>},
                                                      {"device", set_number<&Options::device>},
                                                      {"smallest_gpu_job", set_number<&Options::smallest_gpu_job>},
                                                      {"tolerance", set_number<&Options::tolerance>},
                                                      {"time_limit", set_number<&Options::time_limit>},
                                                      {"iteration_limit", set_number<&Options::iteration_limit>},
                                                      {"exact", set_number<&Options::exact>},
                                                      {"gap", set_number<&Options::gap>},
                                                      {"node_limit", set_number<&Options::node_limit>},
                                                      {"node_memory", set_number<&Options::node_memory>}},
                                                     name)(options, name, value);
    validate(options);
    own.options = options;
  });
}

int denselp_set_cost(denselp_handle* handle, int32_t column, double cost) {
  return changing(handle, [&](denselp_handle& own) { own.solver.set_cost(column, cost); });
}

int denselp_set_column_bounds(denselp_handle* handle, int32_t column, double lower, double upper) {
  return changing(handle, [&](denselp_handle& own) { own.solver.set_column_bounds(column, lower, upper); });
}

int denselp_set_row_bounds(denselp_handle* handle, int32_t row, double lower, double upper) {
  return changing(handle, [&](denselp_handle& own) { own.solver.set_row_bounds(row, lower, upper); });
}

int denselp_set_integer(denselp_handle* handle, const uint8_t* integer) {
  return changing(handle, [&](denselp_handle& own) {
    Model model = own.model();
    model.integer = copy_of(integer, integer != nullptr ? model.columns() : 0, "integer");
    own.replace({std::move(model), own.solver.sparse_matrix()});
  });
}

int denselp_add_row(denselp_handle* handle, const double* coefficients, double lower, double upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_row(copy_of(coefficients, own.model().columns(), "coefficients"), lower, upper);
  });
}

int denselp_add_column(denselp_handle* handle, const double* coefficients, double cost, double lower, double upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_column(copy_of(coefficients, own.model().rows(), "coefficients"), cost, lower, upper);
  });
}

int denselp_add_rows(denselp_handle* handle, int32_t count, const double* matrix, const double* lower,
                     const double* upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_rows(copy_of(matrix, std::int64_t{count} * own.model().columns(), "matrix"),
                        copy_of(lower, count, "lower"), copy_of(upper, count, "upper"));
  });
}

int denselp_add_columns(denselp_handle* handle, int32_t count, const double* matrix, const double* cost,
                        const double* lower, const double* upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_columns(copy_of(matrix, std::int64_t{count} * own.model().rows(), "matrix"),
                           copy_of(cost, count, "cost"), copy_of(lower, count, "lower"),
                           copy_of(upper, count, "upper"));
  });
}

int denselp_add_sparse_rows(denselp_handle* handle, int32_t count, const int64_t* starts, const int32_t* indices,
                            const double* values, const double* lower, const double* upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_rows(sparse_of(Storage::kByRows, count, starts, indices, values), copy_of(lower, count, "lower"),
                        copy_of(upper, count, "upper"));
  });
}

int denselp_add_sparse_columns(denselp_handle* handle, int32_t count, const int64_t* starts, const int32_t* indices,
                               const double* values, const double* cost, const double* lower, const double* upper) {
  return changing(handle, [&](denselp_handle& own) {
    own.solver.add_columns(sparse_of(Storage::kByColumns, count, starts, indices, values), copy_of(cost, count, "cost"),
                           copy_of(lower, count, "lower"), copy_of(upper, count, "upper"));
  });
}

int denselp_delete_rows(denselp_handle* handle, int32_t count, const int32_t* rows) {
  return changing(handle, [&](denselp_handle& own) { own.solver.delete_rows(copy_of(rows, count, "rows")); });
}

int denselp_delete_columns(denselp_handle* handle, int32_t count, const int32_t* columns) {
  return changing(handle, [&](denselp_handle& own) { own.solver.delete_columns(copy_of(columns, count, "columns")); });
}

int denselp_set_coefficient(denselp_handle* handle, int32_t row, int32_t column, double value) {
  return changing(handle, [&](denselp_handle& own) { own.solver.set_coefficient(row, column, value); });
}

int denselp_get_extents(denselp_handle* handle, int32_t count, const int32_t* columns, double* least, double* greatest,
                        int8_t* status) {
  return on(handle, [&](denselp_handle& own) {
    int8_t& outcome = required(status, "status");
    if (count < 0 || (columns == nullptr && count > own.model().columns()))
      throw InputError(fmt::format("count is {}, but the model has {} columns", count, own.model().columns()));
    if (count > 0) required(least, "least"), required(greatest, "greatest");
    std::vector<int> chosen(count);
    std::iota(chosen.begin(), chosen.end(), 0);
    if (columns != nullptr) std::copy_n(columns, count, chosen.begin());
    own.solver.options() = own.options;
    const Extents found = own.solver.extents(chosen);
    std::ranges::copy(found.least, least);
    std::ranges::copy(found.greatest, greatest);
    outcome = static_cast<int8_t>(found.status);
    own.keep_warnings(found.warnings);
  });
}

int denselp_set_basis(denselp_handle* handle, const int8_t* column_basis, const int8_t* row_basis) {
  return changing(handle, [&](denselp_handle& own) {
    const auto statuses = [](const int8_t* codes, int count, const char* name) {
      std::vector<BasisStatus> found;
      for (const int8_t code : copy_of(codes, count, name)) found.push_back(basis_status_of(code));
      return found;
    };
    Basis basis = {statuses(column_basis, own.model().columns(), "column_basis"),
                   statuses(row_basis, own.model().rows(), "row_basis")};
    own.solver.set_basis(std::move(basis));
  });
}

int denselp_run(denselp_handle* handle) {
  return on(handle, [&](denselp_handle& own) {
    own.solver.options() = own.options;
    own.result = own.solver.solve();
    own.changed = false;
    own.keep_warnings(own.last().warnings);
  });
}

int denselp_get_number(denselp_handle* handle, const char* name, double* value) {
  return on(handle, [&](const denselp_handle& own) {
    std::map<std::string_view, double> numbers = {{"rows", own.model().rows()}, {"columns", own.model().columns()}};
    if (!numbers.contains(&required(name, "name"))) {
      const Result& result = own.last();
      numbers.insert({{"status", static_cast<int>(result.status)},
                      {"objective", result.objective},
                      {"iterations", result.iterations},
                      {"seconds", result.seconds},
                      {"confirmation", static_cast<int>(result.confirmation)},
                      {"primal_residual", result.residuals.primal},
                      {"dual_residual", result.residuals.dual},
                      {"factored", result.solved.tableau == TableauForm::kFactored}});
      if (const auto& search = result.search)
        numbers.insert({{"has_solution", search->has_solution},
                        {"bound", search->bound},
                        {"gap", search->gap},
                        {"nodes", search->nodes}});
    }
    required(value, "value") = look_up(numbers, name);
  });
}

int denselp_get_array(denselp_handle* handle, const char* name, double* numbers, int64_t capacity) {
  return on(handle, [&](denselp_handle& own) {
    using Getter = std::vector<double> (*)(denselp_handle&);
    const std::vector<double> found =
        look_up<Getter>({{"values", [](denselp_handle& from) { return from.last().values; }},
                         {"reduced_costs", [](denselp_handle& from) { return from.last().reduced_costs; }},
                         {"activities", [](denselp_handle& from) { return from.last().activities; }},
                         {"duals", [](denselp_handle& from) { return from.last().duals; }},
                         {"ray", [](denselp_handle& from) { return from.last().ray; }},
                         {"cost_ranges", [](denselp_handle& from) { return ranges_of(from, &Ranging::cost); }},
                         {"bound_ranges", [](denselp_handle& from) { return ranges_of(from, &Ranging::bound); }}},
                        name)(own);
    if (found.empty() && std::string_view(name) == "ray") throw InputError("the last run has no ray");
    if (std::ssize(found) > capacity)
      throw InputError(fmt::format("{} has {} entries, but there is room for {}", name, found.size(), capacity));
    if (!found.empty()) std::ranges::copy(found, &required(numbers, "numbers"));
  });
}

int denselp_get_basis(denselp_handle* handle, int8_t* column_basis, int8_t* row_basis) {
  return on(handle, [&](const denselp_handle& own) {
    const auto copy = [](const std::vector<BasisStatus>& statuses, int8_t* codes, const char* name) {
      if (!statuses.empty()) std::ranges::copy(statuses, reinterpret_cast<BasisStatus*>(&required(codes, name)));
    };
    copy(own.last().basis.columns, column_basis, "column_basis");
    copy(own.last().basis.rows, row_basis, "row_basis");
  });
}

const char* denselp_get_warnings(const denselp_handle* handle) {
  return handle != nullptr ? handle->warnings.c_str() : "";
}

const char* denselp_get_exact_objective(const denselp_handle* handle) {
  return handle != nullptr && handle->result ? handle->result->exact.objective.c_str() : "";
}
