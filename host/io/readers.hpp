#pragma once

#include "io/line_reader.hpp"

namespace denselp::io {

/// `sense` holds unless the file has an OBJSENSE: PuLP gives it in a comment alone.
Model read_mps(LineReader& reader, Sense sense);
bool is_mps_section(std::string_view word);
Model read_lp(LineReader& reader);
/// Either, by the first word that is no comment.
Model read_model(LineReader& reader);

}  // namespace denselp::io
