#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "buffer.hpp"
#include "io/file_model.hpp"
#include "io/line_reader.hpp"

namespace denselp::io {

/// Names in the order that they came.
class NameTable {
 public:
  /// The index, or -1. Dense files use their names in order, so the last one found and its successor are tried first.
  int find(std::string_view name);
  int add(std::string_view name);
  int size() const { return static_cast<int>(names_.size()); }
  const std::string& operator[](int index) const { return names_[index]; }
  /// " (did you mean ...?)" for the closest name, if one is close.
  std::string suggestion(std::string_view name) const;

 private:
  std::deque<std::string> names_;
  std::unordered_map<std::string_view, int> indices_;
  int last_ = -1;
};

/// Collects a model whose size is not known until its file ends.
class ModelBuilder {
 public:
  /// `by_columns` says whether the entries come column by column, or row by row.
  ModelBuilder(LineReader& reader, bool by_columns) : reader_(reader), by_columns_(by_columns) {}

  int add_row(std::string_view name, double lower, double upper);
  int add_column(std::string_view name);
  /// Entries for the same place are summed.
  void add_entry(int row, int column, double value);
  /// It does nothing if the options ask for the relaxation.
  void mark_integer(int column);
  FileModel finish(Layout layout);

  Model model;  ///< Without its matrix until finish().

 private:
  /// Consecutive entries of one line. A dense matrix has a run for each line, and so takes no more than its values.
  struct Run {
    int line;
    int first;
    int count;
  };

  /// Calls `take(line, position, value)` for each entry, and frees the entries as it goes.
  template <class Take>
  void drain(Take take);
  void fill_dense();
  SparseMatrix make_sparse();
  [[noreturn]] void fail_overflow(int line, int position) const;

  LineReader& reader_;
  bool by_columns_;
  std::vector<Run> runs_;
  std::vector<Buffer> chunks_;
  std::size_t entries_ = 0;
};

}  // namespace denselp::io
