#include "parsers.hpp"

#include <zip.h>

#include <cmath>
#include <fstream>

#include "../support/scratch_file.hpp"
#include "batch_arrays.hpp"
#include "io/batch_file.hpp"
#include "io/readers.hpp"
#include "io/text.hpp"

namespace denselp::test {
namespace {

constexpr ReadOptions kSmall = {.max_bytes = 1U << 16U};

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw std::logic_error(otherwise);
}

/// A file cannot tell a bound of 1e20 or more from an infinite one.
Model as_written(const ModelView& view) {
  Model model(view);
  for (auto* bounds : {&model.column_lower, &model.column_upper, &model.row_lower, &model.row_upper}) {
    for (double& bound : *bounds) bound = io::as_bound(bound);
  }
  return model;
}

void feed_model(bool mps, std::string_view bytes, const std::string& path) {
  std::vector<std::string> warnings;
  io::LineReader reader(io::open_text(bytes), "input", kSmall, &warnings);
  const io::Layout layout = bytes.size() % 2 == 0 ? io::Layout::kDense : io::Layout::kSparse;
  io::FileModel file = mps ? io::read_mps(reader, Sense::kMinimize, layout) : io::read_lp(reader, layout);
  const Model model = file.sparse ? to_dense({file.model, *file.sparse}) : file.model;
  try {
    write_model(path, model, FileFormat::kLp);
    require(as_written(read_model(path)) == as_written(model), "the model changed in LP");
    if (!mps) return;
    write_model(path, model, FileFormat::kMps);
    require(read_model(path).matrix == model.matrix, "the model changed in MPS");
  } catch (const InputError& error) {
    require(false, std::string("the model was read, but cannot be written and read again: ") + error.what());
  }
}

/// A checksum would stop nearly every mutation at the door. So text that is no zip file is split into the members of
/// one: each is "@@", a name, a line end and the content.
void write_archive(std::string_view bytes, const std::string& path) {
  zip_t* const archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  require(archive != nullptr, "no scratch file");
  while (bytes.starts_with("@@")) {
    const std::string_view member = bytes.substr(2, bytes.find("@@", 2) - 2);
    bytes.remove_prefix(2 + member.size());
    const std::string name(member.substr(0, member.find('\n')));
    const std::string_view content = member.substr(std::min(member.size(), name.size() + 1));
    zip_source_t* const source = zip_source_buffer(archive, content.data(), content.size(), 0);
    const zip_int64_t index = zip_file_add(archive, name.c_str(), source, 0);
    index < 0 ? zip_source_free(source) : static_cast<void>(zip_set_file_compression(archive, index, ZIP_CM_STORE, 0));
  }
  if (zip_close(archive) != 0) zip_discard(archive);
}

void feed_batch(const std::string& path) {
  const io::NpzBatch batch(path, kSmall);
  const BatchView& view = batch.view();
  for_each_input(
      [&](const char*, int lines, int length, const BatchArray& array) {
        if (view.count == 0 || lines == 0 || length == 0) return;
        [[maybe_unused]] const volatile double last =
            row_of(array, view.count - 1, lines - 1)[(length - 1) * array.entry_stride];
      },
      view);
}

}  // namespace

bool feed_parser(std::string_view parser, std::string_view bytes) {
  const ScratchFile file("input");
  try {
    if (parser == "mps" || parser == "lp") {
      feed_model(parser == "mps", bytes, file.path);
      return true;
    }
    if (parser == "npz" && bytes.starts_with("@@")) {
      write_archive(bytes, file.path);
    } else {
      std::ofstream(file.path, std::ios::binary) << bytes;
    }
    if (parser == "npz") {
      feed_batch(file.path);
    } else {
      std::vector<std::string> warnings;
      read_basis(file.path, Model(3, 3), &warnings);
    }
    return true;
  } catch (const InputError& error) {
    require(io::printable(error.what()) == error.what(), "the message is not printable");
    return false;
  }
}

}  // namespace denselp::test
