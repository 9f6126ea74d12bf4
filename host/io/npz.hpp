// NumPy's .npz: a zip file of .npy arrays.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "denselp/io.hpp"

namespace denselp::io {

struct NumpyArray {
  std::vector<std::int64_t> shape;
  std::vector<std::int64_t> strides;  ///< In entries.
  std::vector<double> entries;
  bool is_single = false;  ///< Whether the file has them as floats.
};

/// Every array of the file, converted to doubles.
std::map<std::string, NumpyArray> read_npz(const std::string& path, const ReadOptions& options);

struct NumpyOutput {
  std::string name;
  std::string type;  ///< As NumPy writes it, such as "<f8".
  std::vector<std::int64_t> shape;
  std::string_view bytes;
};

/// Writes the file whole or not at all.
void write_npz(const std::string& path, const std::vector<NumpyOutput>& arrays);

/// As Python prints a tuple.
std::string shape_text(const std::vector<std::int64_t>& shape);

}  // namespace denselp::io
