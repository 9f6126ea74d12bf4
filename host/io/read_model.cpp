#include <fmt/core.h>

#include "io/readers.hpp"
#include "io/text.hpp"

namespace denselp {

Model io::read_model(LineReader& reader) {
  bool maximize = false;
  for (std::string_view line; reader.next(line);) {
    const std::string word = to_upper(first_word(line));
    if (word == "*SENSE:MAXIMIZE") maximize = true;
    if (word.empty() || word[0] == '*' || word[0] == '\\') continue;
    reader.put_back();
    if (word.starts_with("MIN") || word.starts_with("MAX")) return read_lp(reader);
    if (word == "NAME" || word == "ROWS" || word == "OBJSENSE" || word == "OBJNAME") {
      return read_mps(reader, maximize ? Sense::kMaximize : Sense::kMinimize);
    }
    reader.fail(
        fmt::format("no model starts with {}: MPS starts with NAME or ROWS, and LP with Minimize or Maximize; "
                    "make a title a comment with * (MPS) or \\ (LP)",
                    quote(trim(line))));
  }
  reader.fail("the file holds no model");
}

Model read_model(const std::string& path, const ReadOptions& options, std::vector<std::string>* warnings) {
  io::LineReader reader(io::open_file(path), path, options, warnings);
  try {
    Model model = io::read_model(reader);
    for (std::string_view rest; reader.next(rest);) {  // Reading to the end also verifies a gzip file's checksum.
      const std::string_view text = io::trim(rest);
      if (!text.empty() && text[0] != '*' && text[0] != '\\' && text != "\x1A") {
        reader.fail(fmt::format("{} follows the end of the model", io::quote(text)));
      }
    }
    return model;
  } catch (const std::bad_alloc&) {
    throw ResourceError(fmt::format("{}:{}: out of memory", io::printable(path), reader.line_number()));
  }
}

}  // namespace denselp
