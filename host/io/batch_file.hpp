// The files of the batch command, as docs/batches.md describes them.
#pragma once

#include "denselp/batch.hpp"
#include "io/npz.hpp"

namespace denselp::io {

/// A batch whose arrays came from a .npz file.
class NpzBatch {
 public:
  NpzBatch(const std::string& path, const ReadOptions& options);
  NpzBatch(const NpzBatch&) = delete;
  NpzBatch& operator=(const NpzBatch&) = delete;

  const BatchView& view() const { return view_; }

 private:
  std::map<std::string, NumpyArray> arrays_;
  BatchView view_;
};

/// A model file of a batch. Its results are padded to the batch's largest shape.
struct BatchMember {
  std::string name;
  std::string error;
  int rows = 0;
  int columns = 0;
};

struct BatchReport {
  int rows;
  int columns;
  BatchResult result;
  std::vector<BatchMember> members;  ///< Empty for a .npz batch.
};

enum class BatchFormat { kCsv, kJsonLines, kNpz };

void write_batch(const std::string& path, BatchFormat format, const BatchReport& report);

}  // namespace denselp::io
