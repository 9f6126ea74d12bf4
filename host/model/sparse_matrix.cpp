#include "model/sparse_matrix.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "memory.hpp"
#include "model/validate.hpp"

namespace denselp {
namespace {

/// The stored rows or columns are the majors, and their indices name the minors.
struct Shape {
  bool by_rows;
  int majors;
  int minors;

  explicit Shape(const SparseModelView& sparse)
      : by_rows(sparse.matrix.storage == Storage::kByRows),
        majors(by_rows ? sparse.model.rows() : sparse.model.columns()),
        minors(by_rows ? sparse.model.columns() : sparse.model.rows()) {}
};

void validate_starts(const SparseMatrixView& matrix, Shape shape) {
  if (std::ssize(matrix.starts) != shape.majors + std::int64_t{1}) {
    throw InputError(fmt::format("starts has {} entries, but {} {} need one more than that", matrix.starts.size(),
                                 shape.majors, shape.by_rows ? "rows" : "columns"));
  }
  if (matrix.starts[0] != 0) throw InputError(fmt::format("starts[0] is {}, but must be 0", matrix.starts[0]));
  for (int k = 1; k <= shape.majors; ++k) {
    if (matrix.starts[k] < matrix.starts[k - 1])
      throw InputError(fmt::format("starts[{}] is {}, which is less than the one before it", k, matrix.starts[k]));
  }
  if (matrix.starts.back() > std::min(std::ssize(matrix.indices), std::ssize(matrix.values))) {
    throw InputError(fmt::format("starts ends at {}, but there are {} indices and {} values", matrix.starts.back(),
                                 matrix.indices.size(), matrix.values.size()));
  }
}

/// Whether the entries in [begin, end) are as most are: finite nonzeros, at rising indices within range. It has no
/// branch, and so runs in vectors.
bool is_plain(const SparseMatrixView& matrix, std::int64_t begin, std::int64_t end, int minors) {
  if (begin == end) return true;
  int falls = 0;
  for (std::int64_t k = begin + 1; k < end; ++k) falls |= matrix.indices[k] <= matrix.indices[k - 1] ? 1 : 0;
  double odd = 0;
  for (std::int64_t k = begin; k < end; ++k) {
    const double size = std::abs(matrix.values[k]);
    odd = size > 0 && size < kInfinity ? odd : 1;
  }
  return falls == 0 && odd == 0 && matrix.indices[begin] >= 0 && matrix.indices[end - 1] < minors;
}

}  // namespace

bool validate(const SparseModelView& sparse) {
  if (!sparse.model.matrix.empty()) throw InputError("a sparse model's dense matrix must be empty");
  validate_vectors(sparse.model);
  const SparseMatrixView& matrix = sparse.matrix;
  const Shape shape(sparse);
  validate_starts(matrix, shape);
  std::vector<int> last_major(shape.minors, -1);
  bool canonical = true;
  for (int major = 0; major < shape.majors; ++major) {
    if (is_plain(matrix, matrix.starts[major], matrix.starts[major + 1], shape.minors)) continue;
    for (std::int64_t k = matrix.starts[major]; k < matrix.starts[major + 1]; ++k) {
      const int minor = matrix.indices[k];
      if (minor < 0 || minor >= shape.minors) {
        throw InputError(fmt::format("indices[{}] is {}, but the model has {} {}", k, minor, shape.minors,
                                     shape.by_rows ? "columns" : "rows"));
      }
      if (!std::isfinite(matrix.values[k])) {
        throw InputError(fmt::format("matrix[{}][{}] is {}, but must be finite", shape.by_rows ? major : minor,
                                     shape.by_rows ? minor : major, matrix.values[k]));
      }
      if (std::exchange(last_major[minor], major) == major || matrix.values[k] == 0) canonical = false;
    }
  }
  return canonical;
}

SparseMatrix summed_without_zeros(const SparseModelView& sparse) {
  const SparseMatrixView& matrix = sparse.matrix;
  const Shape shape(sparse);
  SparseMatrix summed;
  summed.storage = matrix.storage;
  summed.indices.reserve(matrix.starts.back());
  summed.values.reserve(matrix.starts.back());
  std::vector<double> sums(shape.minors);
  for (int major = 0; major < shape.majors; ++major) {
    for (std::int64_t k = matrix.starts[major]; k < matrix.starts[major + 1]; ++k)
      sums[matrix.indices[k]] += matrix.values[k];
    for (std::int64_t k = matrix.starts[major]; k < matrix.starts[major + 1]; ++k) {
      const double sum = std::exchange(sums[matrix.indices[k]], 0);
      if (sum == 0) continue;
      summed.indices.push_back(matrix.indices[k]);
      summed.values.push_back(sum);
    }
    summed.starts.push_back(std::ssize(summed.values));
  }
  return summed;
}

void make_dense(Model& model, const SparseMatrixView& matrix) {
  validate(SparseModelView{model, matrix});
  const std::size_t entries = model.row_lower.size() * model.cost.size();
  require_host_memory(static_cast<double>(entries * sizeof(double)),
                      fmt::format("the {} x {} matrix", model.rows(), model.columns()));
  model.matrix.resize(entries);
  const bool by_rows = matrix.storage == Storage::kByRows;
  for (int major = 0; major + 1 < std::ssize(matrix.starts); ++major) {
    for (std::int64_t k = matrix.starts[major]; k < matrix.starts[major + 1]; ++k)
      (by_rows ? model.at(major, matrix.indices[k]) : model.at(matrix.indices[k], major)) += matrix.values[k];
  }
}

Model to_dense(const SparseModel& sparse) {
  Model model = sparse.model;
  make_dense(model, sparse.matrix);
  return model;
}

}  // namespace denselp
