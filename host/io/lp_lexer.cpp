#include "io/lp_lexer.hpp"

#include <fmt/core.h>

#include <map>

#include "io/text.hpp"

namespace denselp::io {
namespace {

using Kind = LpToken::Kind;

constexpr std::string_view kOperators = "+-:<>=";

constexpr std::string_view kBlanks = " \t\f\v";

std::optional<LpSection> section_named(const std::string& words) {
  using enum LpSection;
  static const std::map<std::string, LpSection> kSections = {{"MIN", kMinimize},
                                                             {"MINIMIZE", kMinimize},
                                                             {"MINIMISE", kMinimize},
                                                             {"MINIMUM", kMinimize},
                                                             {"MAX", kMaximize},
                                                             {"MAXIMIZE", kMaximize},
                                                             {"MAXIMISE", kMaximize},
                                                             {"MAXIMUM", kMaximize},
                                                             {"SUBJECT TO", kConstraints},
                                                             {"SUCH THAT", kConstraints},
                                                             {"ST", kConstraints},
                                                             {"S.T.", kConstraints},
                                                             {"ST.", kConstraints},
                                                             {"BOUND", kBounds},
                                                             {"BOUNDS", kBounds},
                                                             {"GEN", kGeneral},
                                                             {"GENERAL", kGeneral},
                                                             {"GENERALS", kGeneral},
                                                             {"INTEGER", kGeneral},
                                                             {"INTEGERS", kGeneral},
                                                             {"BIN", kBinary},
                                                             {"BINARY", kBinary},
                                                             {"BINARIES", kBinary},
                                                             {"SEMI", kSemiContinuous},
                                                             {"SEMIS", kSemiContinuous},
                                                             {"SEMI-CONTINUOUS", kSemiContinuous},
                                                             {"SOS", kUnsupported},
                                                             {"PWLOBJ", kUnsupported},
                                                             {"LAZY CONSTRAINTS", kConstraints},
                                                             {"USER CUTS", kUnsupported},
                                                             {"GENERAL CONSTRAINTS", kUnsupported},
                                                             {"END", kEnd}};
  const auto found = kSections.find(words);
  return found == kSections.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::string foreign_comment_fault(std::string_view opening) {
  return fmt::format(
      "{} comments belong to lp_solve's LP format; in the CPLEX LP format, which denselp reads, a comment "
      "runs from \\ to the end of the line",
      opening == "/*" ? "/* */" : "//");
}

bool is_reserved_word(std::string_view name) {
  const std::string upper = to_upper(name);
  for (const char* word : {"FREE", "INF", "INFINITY", "NAN", "SUBJECT", "SUCH", "INT"}) {
    if (upper == word) return true;
  }
  return section_named(upper) || name.starts_with(kRangeColumnPrefix) || name == kConstantColumn ||
         name == kPlaceholderRow;
}

const LpToken& LpLexer::peek(std::size_t ahead) {
  while (ahead_.size() <= ahead) ahead_.push_back(scan());
  return ahead_[ahead];
}

LpToken LpLexer::take() {
  peek();
  LpToken token = std::move(ahead_.front());
  ahead_.pop_front();
  return token;
}

bool LpLexer::scan_section(LpToken& token) {
  const auto word_at = [](std::string_view text) {
    return text.substr(0, std::min(first_word(text).size(), text.find(':')));
  };
  const std::string_view first = word_at(rest_);
  const std::string_view second = word_at(trim(rest_.substr(first.size())));
  std::size_t length = second.empty() ? first.size() : second.data() + second.size() - rest_.data();
  std::optional<LpSection> section = section_named(to_upper(first) + ' ' + to_upper(second));
  if (!section) {
    section = section_named(to_upper(first));
    length = first.size();
  }
  if (!section) return false;
  // The same word may name a row or a column: what follows it tells which.
  const std::string_view after = trim(rest_.substr(length));
  const bool opens_objective = section <= LpSection::kMaximize;
  if (!after.empty()) {
    const bool bare_colon = after == ":" && section == LpSection::kConstraints;
    const std::string_view refused = opens_objective                                                       ? "<>="
                                     : section == LpSection::kConstraints || section == LpSection::kBounds ? ":<>="
                                                                                                           : kOperators;
    if (!bare_colon &&
        (refused.find(after[0]) != std::string_view::npos || to_upper(after) == "FREE" || section == LpSection::kEnd))
      return false;
    if (opens_objective && seen_objective_) return false;
    const bool is_laziness = to_upper(first) == "LAZY" && after.size() == 1 && is_digit(after[0]);  // Gurobi's.
    if (after[0] == ':' || is_laziness) length = after.data() + 1 - rest_.data();
  }
  seen_objective_ = true;
  token.kind = Kind::kSection;
  token.section = *section;
  token.text = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return true;
}

std::size_t LpLexer::number_length() const {
  const auto digit_at = [&](std::size_t k) { return k < rest_.size() && is_digit(rest_[k]); };
  std::size_t k = 0;
  while (digit_at(k) || (k < rest_.size() && (rest_[k] == '.' || (rest_[k] == ',' && digit_at(k + 1))))) ++k;
  if (k + 1 < rest_.size() && (rest_[k] == 'e' || rest_[k] == 'E')) {
    const std::size_t exponent = k + (rest_[k + 1] == '+' || rest_[k + 1] == '-' ? 2 : 1);
    if (digit_at(exponent)) k = exponent;
    while (digit_at(k)) ++k;
  }
  return k;
}

/// A name runs to a blank or an operator, but an operator in brackets belongs to it, as in buy[oat-milk] and x(-1).
std::size_t LpLexer::name_length() {
  const std::string_view word = rest_.substr(0, rest_.find_first_of(kBlanks));
  int square = 0;
  int round = 0;
  std::size_t length = 0;
  bool holds_operator = false;
  for (; length < word.size() && square >= 0; ++length) {
    const char c = word[length];
    if (std::string_view("+-:<>=*^").find(c) != std::string_view::npos) {
      const bool closes_later = round > 0 && word.find_first_of(")}", length) != std::string_view::npos;
      if (square == 0 && !closes_later) break;
      holds_operator = true;
    }
    square += c == '[' ? 1 : c == ']' ? -1 : 0;
    round += c == '(' || c == '{' ? 1 : c == ')' || c == '}' ? -1 : 0;
  }
  // The format allows a lone parenthesis in a name, and we have written such names ourselves.
  const bool cut_short = round > 0 && length < word.size() && word[length] != ':';
  if (square != 0 || cut_short || (round != 0 && holds_operator))
    reader_.fail(fmt::format("the brackets in the name {} are unbalanced; a name cannot hold a blank", quote(word)));
  if (round != 0) {
    reader_.warn(reader_.line_number(), fmt::format("{} is taken for a whole name, though its brackets are unbalanced",
                                                    quote(word.substr(0, length))));
  }
  return length;
}

LpToken LpLexer::scan() {
  LpToken token;
  while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
  const bool starts_line = rest_.empty();
  while (rest_.empty() && reader_.next(rest_)) rest_ = trim(rest_.substr(0, rest_.find('\\')));
  token.line = reader_.line_number();
  if (starts_line && semicolon_line_ == 0 && rest_.ends_with(';')) semicolon_line_ = token.line;
  if (rest_.empty() || (starts_line && scan_section(token))) return token;

  const char c = rest_[0];
  std::size_t length = 1;
  if (rest_.starts_with("->") || rest_.starts_with("<->"))
    reader_.fail("indicator constraints are not supported: denselp solves linear and integer programs only");
  if (rest_.starts_with("/*")) reader_.fail(foreign_comment_fault("/*"));
  if (c == '[' || c == '^' || c == '*') {
    reader_.fail(
        fmt::format("\"{}\" belongs to a quadratic term, and denselp solves linear and integer programs only; write a "
                    "linear one as 2 x",
                    c));
  }
  if (c == '+' || c == '-' || c == ':') {
    token.kind = c == ':' ? Kind::kColon : Kind::kSign;
    token.value = c == '-' ? -1 : 1;
  } else if (c == '<' || c == '>' || c == '=') {
    const std::string_view pair = rest_.substr(0, 2);
    length = pair == "<=" || pair == ">=" || pair == "=<" || pair == "=>" || pair == "==" ? 2 : 1;
    const char direction = c == '=' && length == 2 ? pair[1] : c;
    token.kind = Kind::kComparison;
    token.value = direction == '<' ? -1 : direction == '>' ? 1 : 0;
  } else if (is_digit(c) || c == '.') {
    length = number_length();
    const std::optional<double> value = parse_number(rest_.substr(0, length));
    if (!value) reader_.fail(number_fault(rest_.substr(0, length)));
    token.kind = Kind::kNumber;
    token.value = *value;
  } else {
    length = name_length();
    if (rest_.substr(length - 1).starts_with("/*")) reader_.fail(foreign_comment_fault("/*"));
    const std::string upper = length == 3 || length == 8 ? to_upper(rest_.substr(0, length)) : "";
    if (upper == "NAN") reader_.fail(number_fault(rest_.substr(0, length)));
    if (rest_.starts_with("\u2212") || rest_.starts_with("\u2013") || rest_.starts_with("\u2264") ||
        rest_.starts_with("\u2265")) {
      reader_.fail(fmt::format("{} is a typographic sign; write -, <= or >=", quote(rest_.substr(0, 3))));
    }
    token.kind = upper == "INF" || upper == "INFINITY" ? Kind::kNumber : Kind::kName;
    token.value = kInfinity;
  }
  token.text = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return token;
}

}  // namespace denselp::io
