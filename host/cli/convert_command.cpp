#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "denselp/transform.hpp"
#include "io/file_model.hpp"
#include "io/text.hpp"

namespace denselp::cli {
namespace {

FileFormat output_format(const Arguments& arguments) {
  const std::string& path = arguments.output;
  if (io::has_compressed_ending(path))
    throw InputError("convert does not compress: write to - and pipe that into gzip");
  if (arguments.format) return *arguments.format;
  if (io::has_ending(path, ".MPS")) return FileFormat::kMps;
  if (io::has_ending(path, ".LP") || path.empty() || path == "-") return FileFormat::kLp;
  throw InputError(fmt::format("{}: the name ends in neither .mps nor .lp; choose one with --format",
                               io::printable(arguments.output)));
}

}  // namespace

ExitStatus convert_command(const Arguments& arguments) {
  const FileFormat format = output_format(arguments);
  std::vector<std::string> warnings;
  const bool transforms = arguments.dual || arguments.standard_form;
  io::FileModel file = io::read_file(arguments.model, arguments.reading,
                                     transforms ? io::Layout::kDense : io::Layout::kEither, &warnings);
  Model& model = file.model;
  if (arguments.dual) model = dual_of(model);
  if (arguments.standard_form) {
    if (model.sense == Sense::kMaximize)
      warnings.emplace_back("the standard form minimises, so its objective is negated");
    model = standard_form(model);
  }
  io::write_file(arguments.output, file, format, &warnings);
  print_warnings(warnings);
  return kAnswered;
}

}  // namespace denselp::cli
