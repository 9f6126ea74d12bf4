#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "denselp/io.hpp"
#include "io/file_model.hpp"
#include "io/text.hpp"
#include "io/writers.hpp"
#include "model/validate.hpp"

namespace denselp {

io::FileNames io::choose_names(const Model& model, const std::function<std::string(std::string)>& legal,
                               std::vector<std::string>* warnings) {
  int changed = 0;
  std::string example;
  std::unordered_map<std::string, int> taken;  // With the last number that was appended to each.
  const auto unique = [&](const std::string& base) {
    std::string name = base;
    while (!taken.try_emplace(name, 1).second) name = fmt::format("{}_{}", base, ++taken[base]);
    return name;
  };
  const auto choose = [&](int count, auto name_of) {
    taken.clear();
    std::vector<std::string> names(count);
    for (int k = 0; k < count; ++k) {
      const std::string given = (model.*name_of)(k);
      if (legal(given) == given && taken.try_emplace(given, 1).second) names[k] = given;
    }
    for (int k = 0; k < count; ++k) {
      if (!names[k].empty()) continue;
      names[k] = unique(legal((model.*name_of)(k)));
      if (changed++ == 0) example = fmt::format("{} is written as {}", quote((model.*name_of)(k)), quote(names[k]));
    }
    return names;
  };
  FileNames names;
  names.columns = choose(model.columns(), &Model::column_name);
  names.rows = choose(model.rows(), &Model::row_name);
  names.objective = unique("obj");
  if (changed > 0 && warnings != nullptr)
    warnings->push_back(
        fmt::format("names that the format cannot hold were changed ({} in all): {}", changed, example));
  return names;
}

std::string io::exact_text(double value) {
  return fmt::format("{}", std::isinf(value) ? std::copysign(1e30, value) : value + 0.0);
}

namespace {

void warn_of_huge_bounds(const Model& model, std::vector<std::string>& warnings) {
  const ModelView view = model;
  const Variables variables{view};
  int count = 0;
  std::string example;
  for (int k = 0; k < variables.count(); ++k) {
    for (const double bound : {variables.lower(k), variables.upper(k)}) {
      if (io::as_bound(bound) != bound && count++ == 0)
        example = fmt::format("{} for {}", bound, io::quote(variable_name(model, k)));
    }
  }
  if (count > 0)
    warnings.push_back(
        fmt::format("finite bounds of 1e20 or more will read back as infinite ({} in all): {}", count, example));
}

/// `problem` has the entries, and `model` the names.
void write_problem(const std::string& path, const Model& model, const Problem& problem, FileFormat format,
                   std::vector<std::string>* warnings) {
  const bool by_rows = format == FileFormat::kLp;
  const auto matrix = problem.matrix->on_host();
  const SparseMatrix sparse =
      matrix->is_sparse() ? matrix->compressed(by_rows ? Storage::kByRows : Storage::kByColumns) : SparseMatrix();
  const io::ForEachEntry for_each_entry = [&](int vector, const std::function<void(int, double)>& visit) {
    if (!matrix->is_sparse()) {
      for (int k = 0; k < (by_rows ? model.columns() : model.rows()); ++k) {
        if (const double entry = by_rows ? matrix->row(vector)[k] : matrix->row(k)[vector]; entry != 0) visit(k, entry);
      }
      return;
    }
    std::vector<std::pair<int, double>> entries;
    for (std::int64_t k = sparse.starts[vector]; k < sparse.starts[vector + 1]; ++k)
      entries.emplace_back(sparse.indices[k], sparse.values[k]);
    std::ranges::sort(entries);
    for (const auto& [index, entry] : entries) visit(index, entry);
  };
  if (warnings != nullptr) warn_of_huge_bounds(model, *warnings);
  io::Output output(path);
  (by_rows ? io::write_lp : io::write_mps)(output, model, for_each_entry, warnings);
  output.commit();
}

}  // namespace

void write_model(const std::string& path, const Model& model, FileFormat format, std::vector<std::string>* warnings) {
  write_problem(path, model, Problem(model, 1), format, warnings);
}

void write_sparse_model(const std::string& path, const SparseModel& sparse, FileFormat format,
                        std::vector<std::string>* warnings) {
  write_problem(path, sparse.model, Problem(SparseModelView(sparse), 1), format, warnings);
}

void io::write_file(const std::string& path, const FileModel& file, FileFormat format,
                    std::vector<std::string>* warnings) {
  write_problem(path, file.model, file.problem(1), format, warnings);
}

}  // namespace denselp
