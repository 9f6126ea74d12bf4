#pragma once

#include <string_view>

namespace denselp::test {

/// Gives any bytes to the parser for "mps", "lp", "basis" or "npz", and says whether it took them. A refusal must be
/// an InputError in printable words, and a model must survive being written and read again. Anything else throws.
bool feed_parser(std::string_view parser, std::string_view bytes);

}  // namespace denselp::test
