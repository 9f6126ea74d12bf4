// Models: their files, their solves and the checks of their answers.
#include "analysis/conflict.hpp"
#include "analysis/irreducible_conflict.hpp"
#include "io/file_model.hpp"
#include "memory.hpp"
#include "records.hpp"
#include "verify/given_answer.hpp"

namespace denselp::python {
namespace {

template <class Visit, class Owner>
void for_each_vector(Visit visit, Owner& model) {
  visit("cost", model.cost);
  visit("column_lower", model.column_lower);
  visit("column_upper", model.column_upper);
  visit("row_lower", model.row_lower);
  visit("row_upper", model.row_upper);
}

constexpr std::array<std::string_view, 3> kPrecisions = {"double", "single", "decimal"};

nb::tuple from_residuals(const Residuals& residuals) {
  return nb::make_tuple(residuals.primal, residuals.dual, residuals.gap);
}

Problem problem_of(const Borrowed& model) {
  return model.matrix.sparse ? Problem(SparseModelView{model.view, *model.matrix.sparse}, 0) : Problem(model.view, 0);
}

/// The names and the bounds, which is all that a basis file needs.
Model outline_of(const nb::dict& fields) {
  const Borrowed borrowed(fields);
  ModelView view = borrowed.view;
  view.matrix = {};
  Model model(view);
  model.name = nb::cast<std::string>(fields["name"]);
  model.column_names = nb::cast<std::vector<std::string>>(fields["column_names"]);
  model.row_names = nb::cast<std::vector<std::string>>(fields["row_names"]);
  return model;
}

void bind_files(nb::module_& module) {
  module.def(
      "read_model",
      [](const nb::bytes& path, bool relax, std::optional<std::uint64_t> max_bytes,
         std::optional<std::uint64_t> max_line_bytes) {
        const std::string name(path.c_str(), path.size());
        const ReadOptions options = {relax, max_bytes.value_or(ReadOptions{}.max_bytes),
                                     max_line_bytes.value_or(ReadOptions{}.max_line_bytes)};
        std::vector<std::string> warnings;
        io::FileModel file =
            without_gil([&](auto) { return io::read_file(name, options, io::Layout::kEither, &warnings); });
        file.model.precision = Precision::kDecimal;
        return nb::make_tuple(from_model(std::move(file)), warnings);
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  module.def("write_model", [](const nb::bytes& path, const nb::dict& fields, bool mps) {
    const std::string name(path.c_str(), path.size());
    const io::FileModel file = to_model(fields);
    return without_gil([&](auto) {
      std::vector<std::string> warnings;
      io::write_file(name, file, mps ? FileFormat::kMps : FileFormat::kLp, &warnings);
      return warnings;
    });
  });
  module.def("read_basis", [](const nb::bytes& path, const nb::dict& fields) {
    std::vector<std::string> warnings;
    const Basis basis = read_basis({path.c_str(), path.size()}, outline_of(fields), &warnings);
    return nb::make_tuple(from_basis(basis), warnings);
  });
  module.def("write_basis", [](const nb::bytes& path, const nb::dict& fields, const std::vector<int>& columns,
                               const std::vector<int>& rows) {
    write_basis({path.c_str(), path.size()}, outline_of(fields), to_basis(columns, rows));
  });
}

nb::tuple solve_models(const std::vector<nb::dict>& all, BatchOptions options) {
  std::vector<Borrowed> models;
  std::vector<ModelView> views;
  models.reserve(all.size());
  views.reserve(all.size());
  for (const nb::dict& fields : all) views.push_back(models.emplace_back(fields).view);
  if (options.solve.on_progress) display_progress(options, std::ssize(views));
  std::optional<nb::python_error> raised;
  const std::vector<Result> results = without_gil(
      [&](auto interrupted) {
        options.solve.interrupted = interrupted;
        return solve_batch(views, options);
      },
      raised);
  nb::list records;
  nb::list warnings;
  for (const Result& result : results) {
    records.append(from_result(result, options.solve));
    warnings.append(result.warnings);
  }
  return nb::make_tuple(records, warnings, exception_or_none(raised));
}

nb::tuple check_answer(const nb::dict& fields, const nb::dict& answer, double tolerance) {
  const Borrowed model(fields);
  Options options;
  options.tolerance = tolerance;
  validate(options);
  Result result;
  const auto status = nb::cast<std::string>(answer["status"]);
  for (int code = 0; code <= static_cast<int>(Status::kNodeLimit); ++code) {
    if (to_string(static_cast<Status>(code)) == status) result.status = static_cast<Status>(code);
  }
  result.objective = nb::cast<double>(answer["objective"]);
  for (const auto& [name, vector] :
       {std::pair("values", &result.values), {"duals", &result.duals}, {"ray", &result.ray}}) {
    const auto given = nb::cast<Doubles>(answer[name]);
    vector->assign(given.data(), given.data() + given.size());
  }
  result.basis = to_basis(nb::cast<std::vector<int>>(answer["columns"]), nb::cast<std::vector<int>>(answer["rows"]));
  if (nb::cast<bool>(answer["has_solution"])) result.search = {.has_solution = true};
  const Verdict verdict = without_gil([&](auto) { return check_given(problem_of(model), result, tolerance); });
  return nb::make_tuple(verdict.passed, from_residuals(verdict.residuals), verdict.reason);
}

nb::tuple conflict(const nb::dict& fields, const Doubles& ray, bool shrinks, BatchOptions options) {
  const Borrowed model(fields);
  bool irreducible = false;
  const std::vector<ConflictMember> members = without_gil([&](auto interrupted) {
    options.solve.interrupted = interrupted;
    const Problem problem = problem_of(model);
    return shrinks ? irreducible_conflict_of(problem, entries(ray), options.solve, irreducible)
                   : conflict_of(problem, entries(ray));
  });
  nb::list records;
  for (const ConflictMember& member : members)
    records.append(nb::make_tuple(member.variable, member.bound, member.multiplier));
  return nb::make_tuple(records, irreducible);
}

}  // namespace

Borrowed::Borrowed(const nb::dict& fields)
    : matrix(fields["matrix"]), integer(nb::cast<std::optional<Flags>>(fields["integer"])) {
  view.integer = entries(integer);
  view.matrix = matrix.dense;
  view.sense = nb::cast<bool>(fields["maximize"]) ? Sense::kMaximize : Sense::kMinimize;
  const auto* const precision = std::ranges::find(kPrecisions, nb::cast<std::string_view>(fields["precision"]));
  view.precision = static_cast<Precision>(precision - kPrecisions.begin());
  view.offset = nb::cast<double>(fields["offset"]);
  for_each_vector(
      [&](const char* name, auto& array) { array = entries(arrays.emplace_back(nb::cast<Doubles>(fields[name]))); },
      view);
}

io::FileModel to_model(const nb::dict& fields) {
  const Borrowed borrowed(fields);
  require_host_memory(static_cast<double>(borrowed.view.matrix.size_bytes()), "a copy of the matrix");
  Model model = outline_of(fields);
  model.matrix.assign(borrowed.view.matrix.begin(), borrowed.view.matrix.end());
  if (!borrowed.matrix.sparse) return {std::move(model), std::nullopt};
  const auto& [storage, starts, indices, values] = *borrowed.matrix.sparse;
  return {
      std::move(model),
      SparseMatrix{
          storage, {starts.begin(), starts.end()}, {indices.begin(), indices.end()}, {values.begin(), values.end()}}};
}

nb::dict from_model(io::FileModel file) {
  Model model = std::move(file.model);
  std::optional<SparseMatrix> sparse = std::move(file.sparse);
  nb::dict fields;
  fields["matrix"] = to_array(std::move(model.matrix));
  if (sparse) {
    fields["matrix"] = nb::make_tuple(sparse->storage == Storage::kByRows, to_array(std::move(sparse->starts)),
                                      to_array(std::move(sparse->indices)), to_array(std::move(sparse->values)));
  }
  for_each_vector([&](const char* name, auto& array) { fields[name] = to_array(std::move(array)); }, model);
  fields["integer"] = model.integer.empty() ? nb::none() : to_array(std::move(model.integer));
  fields["maximize"] = model.sense == Sense::kMaximize;
  fields["offset"] = model.offset;
  fields["precision"] = kPrecisions[static_cast<int>(model.precision)];
  fields["name"] = model.name;
  fields["column_names"] = model.column_names;
  fields["row_names"] = model.row_names;
  return fields;
}

Basis to_basis(const std::vector<int>& columns, const std::vector<int>& rows) {
  Basis basis;
  for (const int code : columns) basis.columns.push_back(basis_status_of(code));
  for (const int code : rows) basis.rows.push_back(basis_status_of(code));
  return basis;
}

void bind_model(nb::module_& module) {
  bind_files(module);
  module.def("solve", [](const nb::dict& fields, BatchOptions options) {
    const Borrowed model(fields);
    std::optional<nb::python_error> raised;
    const Result result = without_gil(
        [&](auto interrupted) {
          options.solve.interrupted = interrupted;
          return model.matrix.sparse ? solve_sparse({model.view, *model.matrix.sparse}, options.solve)
                                     : solve(model.view, options.solve);
        },
        raised);
    display_route(options.solve, result.route, result.stages, raised);
    return nb::make_tuple(from_result(result, options.solve), result.warnings, exception_or_none(raised));
  });
  module.def("solve_models", solve_models);
  module.def("check", check_answer);
  module.def("conflict", conflict);
}

}  // namespace denselp::python
