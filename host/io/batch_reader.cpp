#include <fmt/core.h>

#include "batch_arrays.hpp"
#include "io/batch_file.hpp"
#include "io/text.hpp"

namespace denselp::io {

NpzBatch::NpzBatch(const std::string& path, const ReadOptions& options) : arrays_(read_npz(path, options)) {
  const auto fail = [&](const std::string& cause) { throw InputError(fmt::format("{}: {}", printable(path), cause)); };
  const std::map<std::string, double> defaults = {{"column_lower", 0},
                                                  {"column_upper", kInfinity},
                                                  {"row_lower", -kInfinity},
                                                  {"row_upper", kInfinity},
                                                  {"maximize", 0}};
  for (const auto& array : arrays_) {
    if (array.first == "matrix" || array.first == "cost" || defaults.contains(array.first)) continue;
    fail(fmt::format(
        "array {} is unknown; a batch has matrix, cost, column_lower, column_upper, row_lower, row_upper and maximize",
        quote(array.first)));
  }
  for (const char* name : {"matrix", "cost"}) {
    if (!arrays_.contains(name)) fail(fmt::format("array \"{}\" is missing", name));
  }
  for (const auto& [name, value] : defaults) arrays_.try_emplace(name, NumpyArray{{}, {}, {value}});
  if (arrays_["maximize"].entries.size() != 1) fail("array \"maximize\" must be one value, for the whole batch");
  view_.sense = arrays_["maximize"].entries[0] != 0 ? Sense::kMaximize : Sense::kMinimize;

  const std::vector<std::int64_t>& shape = arrays_["matrix"].shape;
  if (shape.size() < 2 || std::max(shape.end()[-2], shape.back()) > std::numeric_limits<int>::max() / 4) {
    fail(fmt::format("array \"matrix\" has shape {}, but must be (rows, columns) or (problems, rows, columns)",
                     shape_text(shape)));
  }
  view_.rows = static_cast<int>(shape.end()[-2]);
  view_.columns = static_cast<int>(shape.back());
  view_.count = 1;
  std::string counted_in;
  for_each_input(
      [&](const std::string& name, int lines, int length, BatchArray& target) {
        const NumpyArray& array = arrays_[name];
        std::vector<std::int64_t> wanted = {length};
        if (name == "matrix") wanted.insert(wanted.begin(), lines);
        target = {array.entries.data(), 0, 0, 0};
        if (name != "cost" && array.is_single) view_.precision = Precision::kSingle;
        if (array.shape.empty()) return;
        const bool stacked = array.shape.size() == wanted.size() + 1;
        if (!std::equal(wanted.begin(), wanted.end(), array.shape.begin() + (stacked ? 1 : 0), array.shape.end())) {
          fail(fmt::format("array \"{}\" has shape {}, but must be {}, or that after a leading axis of problems", name,
                           shape_text(array.shape), shape_text(wanted)));
        }
        target.entry_stride = array.strides.back();
        if (name == "matrix") target.row_stride = array.strides.end()[-2];
        if (!stacked || array.shape[0] == 1) return;
        if (!counted_in.empty() && array.shape[0] != view_.count) {
          fail(fmt::format("array \"{}\" holds {} problems, but \"{}\" holds {}", name, array.shape[0], counted_in,
                           view_.count));
        }
        counted_in = name;
        view_.count = array.shape[0];
        target.problem_stride = array.strides[0];
      },
      view_);
}

}  // namespace denselp::io
