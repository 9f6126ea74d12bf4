#include <fmt/core.h>

#include <utility>

#include "io/lp_lexer.hpp"
#include "io/readers.hpp"
#include "io/text.hpp"

namespace denselp {
namespace {

/// Whether a line opens a section of a model, and so is no note: a keyword alone, or in capitals at the margin.
bool opens_section(std::string_view line) {
  const std::string_view word = io::first_word(line);
  const std::string upper = io::to_upper(word);
  const bool keyword = io::is_mps_section(upper) || upper == "MINIMIZE" || upper == "MAXIMIZE";
  return keyword && (io::trim(line) == word || line.starts_with(upper));
}

/// Reading to the end also verifies a compressed file's checksum.
void read_after_end(io::LineReader& reader, bool allows_notes) {
  bool warned = false;
  for (std::string_view line; reader.next(line);) {
    const std::string_view text = io::trim(line);
    if (text.empty() || text[0] == '*' || text[0] == '\\' || text == "\x1A") continue;
    if (!allows_notes || opens_section(line))
      reader.fail(fmt::format("{} follows the end of the model", io::quote(text)));
    if (std::exchange(warned, true)) continue;
    reader.warn(reader.line_number(), fmt::format("the text after ENDATA, from {} on, is ignored", io::quote(text)));
  }
}

}  // namespace

io::FileModel io::read_model(LineReader& reader, Layout layout) {
  bool maximize = false;
  for (std::string_view line; reader.next(line);) {
    const std::string word = to_upper(first_word(line));
    if (word == "*SENSE:MAXIMIZE") maximize = true;
    if (word.empty() || word[0] == '*' || word[0] == '\\') continue;
    if (word.starts_with("/*") || word.starts_with("//")) reader.fail(foreign_comment_fault(word.substr(0, 2)));
    reader.put_back();
    const bool is_lp = word.starts_with("MIN") || word.starts_with("MAX");
    if (is_lp || word == "NAME" || word == "ROWS" || word == "OBJSENSE" || word == "OBJNAME") {
      FileModel model =
          is_lp ? read_lp(reader, layout) : read_mps(reader, maximize ? Sense::kMaximize : Sense::kMinimize, layout);
      read_after_end(reader, !is_lp);
      return model;
    }
    if (trim(line).ends_with(';')) reader.fail(kLpSolveFault);
    reader.fail(
        fmt::format("no model starts with {}: MPS starts with NAME or ROWS, and LP with Minimize or Maximize; "
                    "make a title a comment with * (MPS) or \\ (LP)",
                    quote(trim(line))));
  }
  reader.fail("the file holds no model");
}

io::FileModel io::read_file(const std::string& path, const ReadOptions& options, Layout layout,
                            std::vector<std::string>* warnings) {
  io::LineReader reader(io::open_file(path, options.max_bytes), path, options, warnings);
  try {
    return io::read_model(reader, layout);
  } catch (const std::bad_alloc&) {
    throw OutOfMemory(fmt::format("{}:{}: out of memory", io::printable(path), reader.line_number()));
  }
}

Model read_model(const std::string& path, const ReadOptions& options, std::vector<std::string>* warnings) {
  return io::read_file(path, options, io::Layout::kDense, warnings).model;
}

SparseModel read_sparse_model(const std::string& path, const ReadOptions& options, std::vector<std::string>* warnings) {
  io::FileModel file = io::read_file(path, options, io::Layout::kSparse, warnings);
  return {std::move(file.model), std::move(file.sparse).value_or(SparseMatrix{})};
}

}  // namespace denselp
