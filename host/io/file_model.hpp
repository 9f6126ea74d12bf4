#pragma once

#include <optional>

#include "denselp/io.hpp"

namespace denselp::io {

/// How a reader stores the matrix. kEither takes the form that needs less memory.
enum class Layout { kDense, kSparse, kEither };

/// A model as it came from a file. If there is a `sparse` matrix, then that of `model` is empty.
struct FileModel {
  Model model;
  std::optional<SparseMatrix> sparse;
};

FileModel read_file(const std::string& path, const ReadOptions& options, Layout layout,
                    std::vector<std::string>* warnings);

}  // namespace denselp::io
