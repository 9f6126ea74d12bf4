#include "io/model_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/text.hpp"
#include "memory.hpp"
#include "model/problem.hpp"
#include "model/sparse_matrix.hpp"

namespace denselp::io {
namespace {

// The first chunk is small, so that a tiny model maps no memory; the others go back to the system once read.
constexpr std::size_t kFirstChunk = 1U << 12U;
constexpr std::size_t kChunk = 1U << 20U;
constexpr std::size_t kChunksPerCheck = 8;

std::pair<std::size_t, std::size_t> locate(std::size_t entry) {
  if (entry < kFirstChunk) return {0, entry};
  return {1 + (entry - kFirstChunk) / kChunk, (entry - kFirstChunk) % kChunk};
}

}  // namespace

int NameTable::find(std::string_view name) {
  if (last_ + 1 < size() && names_[last_ + 1] == name) return ++last_;
  if (last_ >= 0 && names_[last_] == name) return last_;
  const auto found = indices_.find(name);
  if (found == indices_.end()) return -1;
  return last_ = found->second;
}

int NameTable::add(std::string_view name) {
  last_ = size();
  indices_.emplace(names_.emplace_back(name), last_);
  return last_;
}

std::string NameTable::suggestion(std::string_view name) const {
  constexpr std::size_t kLongestCompared = 64;
  std::size_t best = 1 + std::min<std::size_t>(2, name.size() / 3);
  std::string hint;
  for (const std::string& candidate : names_) {
    if (std::max(name.size(), candidate.size()) > kLongestCompared) continue;
    const std::size_t distance = edit_distance(to_upper(name), to_upper(candidate));
    if (distance >= best) continue;
    best = distance;
    hint = fmt::format(" (did you mean {}?)", quote(candidate));
  }
  return hint;
}

int ModelBuilder::add_row(std::string_view name, double lower, double upper) {
  model.row_names.emplace_back(name);
  model.row_lower.push_back(lower);
  model.row_upper.push_back(upper);
  return model.rows() - 1;
}

int ModelBuilder::add_column(std::string_view name) {
  model.column_names.emplace_back(name);
  model.cost.push_back(0);
  model.column_lower.push_back(0);
  model.column_upper.push_back(kInfinity);
  return model.columns() - 1;
}

void ModelBuilder::add_entry(int row, int column, double value) {
  const int line = by_columns_ ? column : row;
  const int position = by_columns_ ? row : column;
  if (runs_.empty() || runs_.back().line != line || runs_.back().first + runs_.back().count != position)
    runs_.push_back({line, position, 0});
  ++runs_.back().count;
  const auto [chunk, offset] = locate(entries_++);
  if (offset == 0 && chunk % kChunksPerCheck == kChunksPerCheck - 1)
    require_host_memory(kChunksPerCheck * kChunk * sizeof(double),
                        fmt::format("reading beyond line {}", reader_.line_number()));
  if (offset == 0) chunks_.emplace_back((chunk == 0 ? kFirstChunk : kChunk) * sizeof(double));
  chunks_[chunk].as<double>()[offset] = value;
}

void ModelBuilder::mark_integer(int column) {
  if (reader_.options().relax) return;
  model.integer.resize(model.columns());
  model.integer[column] = 1;
}

template <class Take>
void ModelBuilder::drain(Take take) {
  std::size_t entry = 0;
  for (const Run& run : runs_) {
    for (int position = run.first; position < run.first + run.count; ++position) {
      const auto [chunk, offset] = locate(entry++);
      if (offset == 0 && chunk > 0) chunks_[chunk - 1] = Buffer();
      take(run.line, position, chunks_[chunk].as<double>()[offset]);
    }
  }
}

void ModelBuilder::fail_overflow(int line, int position) const {
  reader_.fail(fmt::format("the terms for column {} in row {} add up to more than a number can hold",
                           quote(model.column_name(by_columns_ ? line : position)),
                           quote(model.row_name(by_columns_ ? position : line))));
}

void ModelBuilder::fill_dense() {
  const std::size_t size = model.row_lower.size() * model.cost.size();
  const auto bytes = static_cast<double>(size * sizeof(double));
  require_host_memory(std::max(bytes, 2 * bytes - static_cast<double>(entries_ * sizeof(double))),
                      fmt::format("the {} x {} model, with its tableau,", model.rows(), model.columns()));
  model.matrix.resize(size);
  drain([&](int line, int position, double value) {
    if (std::isinf((by_columns_ ? model.at(position, line) : model.at(line, position)) += value))
      fail_overflow(line, position);
  });
}

SparseMatrix ModelBuilder::make_sparse() {
  const int lines = by_columns_ ? model.columns() : model.rows();
  SparseMatrix matrix = {by_columns_ ? Storage::kByColumns : Storage::kByRows, std::vector<std::int64_t>(lines + 2),
                         std::vector<std::int32_t>(entries_), std::vector<double>(entries_)};
  for (const Run& run : runs_) matrix.starts[run.line + 2] += run.count;
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  drain([&](int line, int position, double value) {
    const std::int64_t place = matrix.starts[line + 1]++;
    matrix.indices[place] = position;
    matrix.values[place] = value;
  });
  matrix.starts.pop_back();
  matrix = summed_without_zeros({model, matrix});
  for (int line = 0; line < lines; ++line) {
    for (std::int64_t k = matrix.starts[line]; k < matrix.starts[line + 1]; ++k) {
      if (!std::isfinite(matrix.values[k])) fail_overflow(line, matrix.indices[k]);
    }
  }
  return matrix;
}

FileModel ModelBuilder::finish(Layout layout) {
  if (!model.integer.empty()) model.integer.resize(model.columns());
  const bool dense_enough =
      suits_dense_storage(static_cast<std::int64_t>(entries_), std::int64_t{model.rows()} * model.columns());
  std::optional<SparseMatrix> sparse;
  if (layout == Layout::kDense || (layout == Layout::kEither && dense_enough)) {
    fill_dense();
  } else {
    sparse = make_sparse();
  }
  return {std::move(model), std::move(sparse)};
}

}  // namespace denselp::io
