#pragma once

#include <deque>
#include <string>

#include "io/line_reader.hpp"

namespace denselp::io {

// GLPK reads no ranged rows, no constants and no model without rows. Our files express them with these names.
inline constexpr std::string_view kRangeColumnPrefix = "~range.";
inline constexpr std::string_view kConstantColumn = "~constant";
inline constexpr std::string_view kPlaceholderRow = "~none";

/// Whether a reader could take `name` for something other than a name.
bool is_reserved_word(std::string_view name);

enum class LpSection {
  kMinimize,
  kMaximize,
  kConstraints,
  kBounds,
  kGeneral,
  kBinary,
  kSemiContinuous,
  kUnsupported,
  kEnd
};

struct LpToken {
  enum class Kind { kName, kNumber, kSign, kColon, kComparison, kSection, kEndOfFile };

  Kind kind = Kind::kEndOfFile;
  std::string text;
  double value = 0;                     ///< A number's; 1 or -1 for a sign; -1, 0 or 1 for <=, = or >=.
  LpSection section = LpSection::kEnd;  ///< For kSection, which is a keyword at the start of a line.
  std::int64_t line = 0;
};

class LpLexer {
 public:
  explicit LpLexer(LineReader& reader) : reader_(reader) {}

  const LpToken& peek(std::size_t ahead = 0);
  LpToken take();

 private:
  LpToken scan();
  bool scan_section(LpToken& token);
  std::size_t number_length() const;

  LineReader& reader_;
  std::string_view rest_;
  std::deque<LpToken> ahead_;
  bool seen_objective_ = false;
};

}  // namespace denselp::io
