#pragma once

#include <functional>
#include <vector>

#include "denselp/model.hpp"
#include "io/output.hpp"

namespace denselp::io {

/// The names that a file uses: all distinct, and all legal in its format.
struct FileNames {
  std::string objective;
  std::vector<std::string> columns;
  std::vector<std::string> rows;
};

/// `legal` gives the nearest name that the format can hold. Names that are legal and unique stay as they are.
FileNames choose_names(const Model& model, const std::function<std::string(std::string)>& legal,
                       std::vector<std::string>* warnings);

/// The shortest text that reads back as `value`, with 1e30 for infinity.
std::string exact_text(double value);

/// Calls `visit(index, entry)` for each nonzero of one row, or of one column, in order.
using ForEachEntry = std::function<void(int vector, const std::function<void(int, double)>& visit)>;

void write_mps(Output& output, const Model& model, const ForEachEntry& in_column, std::vector<std::string>* warnings);
void write_lp(Output& output, const Model& model, const ForEachEntry& in_row, std::vector<std::string>* warnings);

}  // namespace denselp::io
