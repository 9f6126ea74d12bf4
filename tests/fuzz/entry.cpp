// libFuzzer's way in. The environment variable PARSER names the parser.
#include <cstdint>
#include <cstdlib>

#include "parsers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static const char* const parser = std::getenv("PARSER");
  denselp::test::feed_parser(parser != nullptr ? parser : "mps", {reinterpret_cast<const char*>(bytes), size});
  return 0;
}
