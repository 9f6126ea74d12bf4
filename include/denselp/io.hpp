#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "denselp/error.hpp"
#include "denselp/model.hpp"
#include "denselp/result.hpp"
#include "denselp/sparse.hpp"

namespace denselp {
/// @addtogroup files
/// @{

/// How a model file is read.
struct ReadOptions {
  bool relax = false;  ///< Whether integer columns are read as continuous.
  /// The longest file that is accepted, after decompression.
  std::uint64_t max_bytes = std::uint64_t{64} << 30U;
  std::uint64_t max_line_bytes = std::uint64_t{256} << 20U;  ///< The longest line that is accepted.
};

/// Reads an MPS or CPLEX LP file, plain or compressed; the content decides which. The path "-" is standard input.
/// Throws an InputError that names the file, the line and the cause.
DENSELP_API Model read_model(const std::string& path, const ReadOptions& options = {},
                             std::vector<std::string>* warnings = nullptr);

/// Reads a file as read_model() does, without making the matrix dense.
DENSELP_API SparseModel read_sparse_model(const std::string& path, const ReadOptions& options = {},
                                          std::vector<std::string>* warnings = nullptr);

/// The format in which a model is written.
enum class FileFormat {
  kMps,  ///< Free-form MPS.
  kLp,   ///< CPLEX's LP format, as far as GLPK reads it.
};

/// Writes a model, whole or not at all. A name that the format cannot hold is changed, with a warning.
DENSELP_API void write_model(const std::string& path, const Model& model, FileFormat format,
                             std::vector<std::string>* warnings = nullptr);

/// Writes a sparse model, as write_model() does a dense one.
DENSELP_API void write_sparse_model(const std::string& path, const SparseModel& sparse, FileFormat format,
                                    std::vector<std::string>* warnings = nullptr);

/// Reads a basis in the MPS basis format. A line with a name that the model lacks is ignored, with a warning.
DENSELP_API Basis read_basis(const std::string& path, const Model& model, std::vector<std::string>* warnings = nullptr);
/// Writes a basis in the MPS basis format, whole or not at all.
DENSELP_API void write_basis(const std::string& path, const Model& model, const Basis& basis);

/// @}
}  // namespace denselp
