#include "cli/loaded_model.hpp"

#include <fmt/core.h>

#include "batch/batch_job.hpp"
#include "cli/terminal.hpp"
#include "io/batch_file.hpp"
#include "io/text.hpp"

namespace denselp::cli {

io::FileModel load_model(const std::string& path, const ReadOptions& options) {
  if (io::has_ending(path, ".NPZ")) {
    const io::NpzBatch arrays(path, options);
    if (arrays.view().count != 1) {
      throw InputError(fmt::format("{}: the arrays hold {} problems, and not one; denselp batch solves many",
                                   io::printable(path), arrays.view().count));
    }
    return {member_of(arrays.view(), 0), std::nullopt};
  }
  std::vector<std::string> warnings;
  io::FileModel file = io::read_file(path, options, io::Layout::kEither, &warnings);
  print_warnings(warnings);
  return file;
}

}  // namespace denselp::cli
