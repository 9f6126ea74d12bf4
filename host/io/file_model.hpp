#pragma once

#include <optional>

#include "denselp/io.hpp"
#include "model/problem.hpp"

namespace denselp::io {

/// How a reader stores the matrix. kEither takes the form that needs less memory.
enum class Layout { kDense, kSparse, kEither };

/// A model as it came from a file. If there is a `sparse` matrix, then that of `model` is empty.
struct FileModel {
  Model model;
  std::optional<SparseMatrix> sparse;

  Problem problem(int threads) const {
    return sparse ? Problem(SparseModelView{model, *sparse}, threads) : Problem(model, threads);
  }
};

/// write_model() or write_sparse_model().
void write_file(const std::string& path, const FileModel& file, FileFormat format, std::vector<std::string>* warnings);

FileModel read_file(const std::string& path, const ReadOptions& options, Layout layout,
                    std::vector<std::string>* warnings);

}  // namespace denselp::io
