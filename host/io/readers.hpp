#pragma once

#include "io/file_model.hpp"
#include "io/line_reader.hpp"

namespace denselp::io {

/// `sense` holds unless the file has an OBJSENSE: PuLP gives it in a comment alone.
FileModel read_mps(LineReader& reader, Sense sense, Layout layout);
bool is_mps_section(std::string_view word);
FileModel read_lp(LineReader& reader, Layout layout);
/// Either, by the first word that is no comment.
FileModel read_model(LineReader& reader, Layout layout);

}  // namespace denselp::io
