#include <fmt/core.h>

#include <cmath>

#include "io/lp_lexer.hpp"
#include "io/model_builder.hpp"
#include "io/readers.hpp"
#include "io/text.hpp"

namespace denselp::io {
namespace {

using Kind = LpToken::Kind;

/// Applies "expression `comparison` value" to the expression's bounds.
void constrain(double comparison, double value, double& lower, double& upper) {
  if (comparison >= 0) lower = value;
  if (comparison <= 0) upper = value;
}

class LpReader {
 public:
  explicit LpReader(LineReader& reader)
      : reader_(reader), lexer_(reader), builder_(reader, false), model_(builder_.model) {}

  FileModel read(Layout layout) {
    try {
      read_sections();
    } catch (const InputError&) {
      if (lexer_.semicolon_line() == 0) throw;
      reader_.fail_at(lexer_.semicolon_line(), kLpSolveFault);
    }
    name_rows();
    return builder_.finish(layout);
  }

 private:
  void read_sections() {
    const LpToken sense = lexer_.take();
    if (sense.kind != Kind::kSection || sense.section > LpSection::kMaximize) unexpected(sense, "Minimize or Maximize");
    model_.sense = sense.section == LpSection::kMaximize ? Sense::kMaximize : Sense::kMinimize;
    read_label();
    model_.offset = read_terms([&](int column, double value) { accumulate(model_.cost[column], value); });
    for (;;) {
      const LpToken header = lexer_.take();
      if (header.kind != Kind::kSection || header.section <= LpSection::kMaximize)
        unexpected(header, "+, - or a section such as Subject To");
      if (header.section == LpSection::kEnd) break;
      while (lexer_.peek().kind != Kind::kSection) read_statement(header);
    }
  }

  void read_statement(const LpToken& header) {
    if (header.section == LpSection::kConstraints) return read_constraint();
    if (header.section == LpSection::kBounds) return read_bound();
    if (header.section != LpSection::kGeneral && header.section != LpSection::kBinary) {
      reader_.fail_at(header.line,
                      fmt::format("the section {} is not supported: denselp solves linear and integer programs only",
                                  quote(header.text)));
    }
    const int j = column(expect(Kind::kName, "a column").text);
    builder_.mark_integer(j);
    if (header.section == LpSection::kBinary) {
      model_.column_lower[j] = std::max(model_.column_lower[j], 0.0);
      model_.column_upper[j] = std::min(model_.column_upper[j], 1.0);
    }
  }

  [[noreturn]] void unexpected(const LpToken& token, std::string_view wanted) const {
    if (token.kind == Kind::kEndOfFile)
      reader_.fail_at(token.line, "the file ends without End, so it may be truncated");
    reader_.fail_at(token.line, fmt::format("expected {}, but found {}", wanted, quote(token.text)));
  }

  LpToken expect(Kind kind, std::string_view wanted) {
    LpToken token = lexer_.take();
    if (token.kind != kind && !(kind == Kind::kName && token.kind == Kind::kSection)) unexpected(token, wanted);
    return token;
  }

  void accumulate(double& sum, double term) const {
    if (std::isinf(sum += term)) reader_.fail("the terms add up to more than a number can hold");
  }

  [[noreturn]] void misused(std::string_view name) const {
    reader_.fail(fmt::format("the name {} is reserved, for a use that this is not; rename it", quote(name)));
  }

  int column(const std::string& name) {
    const int found = columns_.find(name);
    if (found >= 0) return found;
    if (name.starts_with(kRangeColumnPrefix) || name == kConstantColumn) misused(name);
    columns_.add(name);
    return builder_.add_column(name);
  }

  std::string read_label() {
    const Kind kind = lexer_.peek().kind;
    if ((kind != Kind::kName && kind != Kind::kNumber) || lexer_.peek(1).kind != Kind::kColon) return {};
    std::string label = lexer_.take().text;
    lexer_.take();
    return label;
  }

  double read_signs() {
    double sign = 1;
    while (lexer_.peek().kind == Kind::kSign) sign *= lexer_.take().value;
    return sign;
  }

  double read_bound_value() {
    const double sign = read_signs();
    return as_bound(sign * expect(Kind::kNumber, "a number").value);
  }

  /// Whether a keyword stands where no section can begin, and so names a column.
  bool keyword_is_column(bool in_row) {
    if (lexer_.peek().kind != Kind::kSection) return false;
    return in_row || (columns_.find(lexer_.peek().text) >= 0 && lexer_.peek().section > LpSection::kConstraints &&
                      lexer_.peek().section != LpSection::kEnd);
  }

  /// Reads a sum, hands each term to `add`, and returns the constant.
  template <class Add>
  double read_terms(Add add, bool in_row = false) {
    double constant = 0;
    for (bool first = true;; first = false) {
      const Kind kind = lexer_.peek().kind;
      if (kind != Kind::kSign &&
          (!first || (kind != Kind::kName && kind != Kind::kNumber && !keyword_is_column(in_row))))
        return constant;
      double value = read_signs();
      const bool numbered = lexer_.peek().kind == Kind::kNumber;
      if (numbered) {
        const LpToken number = lexer_.take();
        if (std::isinf(number.value))
          reader_.fail_at(number.line, fmt::format("the coefficient {} is infinite", quote(number.text)));
        value *= number.value;
      }
      if (numbered && lexer_.peek().kind != Kind::kName && !keyword_is_column(in_row)) {
        accumulate(constant, value);
      } else {
        const std::string name = expect(Kind::kName, "a number or a column").text;
        if (name == kConstantColumn) {
          accumulate(constant, value);
        } else if (in_row && value == -1 && name.starts_with(kRangeColumnPrefix) && ranges_.find(name) < 0) {
          ranges_.add(name);
          ranged_rows_.push_back(model_.rows() - 1);
        } else {
          add(column(name), value);
        }
      }
    }
  }

  /// Whether "number comparison" comes next, as in 2 <= x + y <= 5.
  bool starts_with_value() {
    std::size_t at = 0;
    while (lexer_.peek(at).kind == Kind::kSign) ++at;
    return lexer_.peek(at).kind == Kind::kNumber && lexer_.peek(at + 1).kind == Kind::kComparison;
  }

  void read_constraint() {
    const std::int64_t line = lexer_.peek().line;
    const std::string label = read_label();
    if (label == kPlaceholderRow) return skip_placeholder();
    const int ranges = ranges_.size();
    if (!label.empty() && rows_.find(label) >= 0) {
      repeated_rows_.emplace_back(model_.rows(), line);
    } else if (!label.empty()) {
      rows_.add(label);
    }
    const int row = builder_.add_row(label, -kInfinity, kInfinity);
    double& lower = model_.row_lower[row];
    double& upper = model_.row_upper[row];
    std::optional<double> left;
    if (starts_with_value()) {
      const double value = read_bound_value();
      left = lexer_.take().value;
      constrain(-*left, value, lower, upper);
    }
    const double constant = read_terms([&](int j, double value) { builder_.add_entry(row, j, value); }, !left);
    if (!left || lexer_.peek().kind == Kind::kComparison) {
      const LpToken comparison = expect(Kind::kComparison, "+, -, <=, >= or =");
      if (left && (*left != comparison.value || *left == 0))
        reader_.fail_at(comparison.line, "a ranged row needs two <= or two >=");
      constrain(comparison.value, read_bound_value(), lower, upper);
      const LpToken& next = lexer_.peek();
      if (next.line == comparison.line && next.kind != Kind::kEndOfFile && lexer_.peek(1).kind != Kind::kColon) {
        reader_.fail_at(next.line,
                        fmt::format("{} follows the right-hand side, which must be one number", quote(next.text)));
      }
    }
    lower -= constant;
    upper -= constant;
    if (ranges_.size() == ranges) return;
    if (ranges_.size() > ranges + 1 || lower != 0 || upper != 0) misused(ranges_[ranges]);
    upper = kInfinity;  // The row takes over the column's bounds.
  }

  void skip_placeholder() {
    bool empty = true;
    const double constant = read_terms([&](int, double value) { empty = empty && value == 0; });
    expect(Kind::kComparison, "=");
    if (read_bound_value() != 0 || constant != 0 || !empty) misused(kPlaceholderRow);
  }

  void read_bound() {
    double value = 0;
    std::optional<double> left;
    if (starts_with_value()) {
      value = read_bound_value();
      left = lexer_.take().value;
    }
    const std::string name = expect(Kind::kName, "a column").text;
    if (name == kConstantColumn) {
      if (left || expect(Kind::kComparison, "=").value != 0 || read_bound_value() != 1) misused(name);
      return;
    }
    const int range = ranges_.find(name);
    const int index = range >= 0 ? ranged_rows_[range] : column(name);
    double& lower = (range >= 0 ? model_.row_lower : model_.column_lower)[index];
    double& upper = (range >= 0 ? model_.row_upper : model_.column_upper)[index];
    if (left) constrain(-*left, value, lower, upper);
    if (!left && to_upper(lexer_.peek().text) == "FREE") {
      const std::int64_t line = lexer_.take().line;
      if (range >= 0) upper = kInfinity;
      if (std::isfinite(upper))  // CBC and python-mip write a column that has only an upper bound in this way.
        reader_.warn(
            line, fmt::format("column {} is free below, and keeps its upper bound of {}; some readers drop that bound",
                              quote(name), upper));
      if (range < 0 && std::isfinite(lower) && lower != 0)
        reader_.warn(line, fmt::format("column {} is free, so its lower bound of {} is dropped", quote(name), lower));
      lower = -kInfinity;
    } else if (!left || lexer_.peek().kind == Kind::kComparison) {
      const double comparison = expect(Kind::kComparison, "<=, >=, = or free").value;
      constrain(comparison, read_bound_value(), lower, upper);
    }
  }

  void name_rows() {
    std::unordered_map<std::string, int> repeats;
    for (const auto& [row, line] : repeated_rows_) {
      const std::string given = model_.row_names[row];
      std::string& name = model_.row_names[row];
      while (rows_.find(name) >= 0) name = fmt::format("{}_{}", given, ++repeats[given] + 1);
      rows_.add(name);
      reader_.warn(line,
                   fmt::format("an earlier row is named {} too, so this one is kept as {}", quote(given), quote(name)));
    }
    for (int i = 0; i < model_.rows(); ++i) {
      if (!model_.row_names[i].empty()) continue;
      std::string name = model_.row_name(i);
      while (rows_.find(name) >= 0) name += '_';
      model_.row_names[i] = name;
    }
  }

  LineReader& reader_;
  LpLexer lexer_;
  ModelBuilder builder_;
  Model& model_;
  NameTable columns_;
  NameTable rows_;
  std::vector<std::pair<int, std::int64_t>> repeated_rows_;  ///< Each with its line.
  NameTable ranges_;
  std::vector<int> ranged_rows_;  ///< For each of `ranges_`.
};

}  // namespace

FileModel read_lp(LineReader& reader, Layout layout) { return LpReader(reader).read(layout); }

}  // namespace denselp::io
