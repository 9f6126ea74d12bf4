#pragma once

#include <deque>
#include <string>

#include "io/line_reader.hpp"

namespace denselp::io {

// GLPK reads no ranged rows, no constants and no model without rows. Our files express them with these names.
inline constexpr std::string_view kRangeColumnPrefix = "~range.";
inline constexpr std::string_view kConstantColumn = "~constant";
inline constexpr std::string_view kPlaceholderRow = "~none";

inline constexpr std::string_view kLpSolveFault =
    "statements that end in a semicolon are lp_solve's LP format, and denselp reads the CPLEX LP format; "
    "lp_solve -parse -wfmps converts a file to MPS";

/// Why a comment that starts with /* or // is refused.
std::string foreign_comment_fault(std::string_view opening);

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

  /// The first line so far that ends in a semicolon, or 0.
  std::int64_t semicolon_line() const { return semicolon_line_; }

 private:
  LpToken scan();
  std::size_t name_length();
  bool scan_section(LpToken& token);
  std::size_t number_length() const;

  LineReader& reader_;
  std::string_view rest_;
  std::deque<LpToken> ahead_;
  std::int64_t semicolon_line_ = 0;
  bool seen_objective_ = false;
};

}  // namespace denselp::io
