// CPLEX LP, in the subset that GLPK reads too.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/lp_lexer.hpp"
#include "io/text.hpp"
#include "io/writers.hpp"

namespace denselp::io {
namespace {

std::string lp_name(std::string name) {
  constexpr std::size_t kLongest = 240;
  constexpr std::string_view kPunctuation = "!\"#$%&(),.;?@_`'{}|~";
  name.resize(std::min(name.size(), kLongest));
  for (char& c : name) {
    const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    if (!letter && !is_digit(c) && kPunctuation.find(c) == std::string_view::npos)
      c = c == '[' ? '(' : c == ']' ? ')' : '_';
  }
  const auto count = [&](char c) { return std::count(name.begin(), name.end(), c); };
  if (count('(') + count('{') != count(')') + count('}'))
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '(' || c == ')' || c == '{' || c == '}'; }, '_');
  return is_digit(name[0]) || name[0] == '.' || is_reserved_word(name) ? '_' + name : name;
}

/// One objective or row, folded into lines of a readable length.
class Sum {
 public:
  explicit Sum(const std::string& label) : text_(' ' + label + ':') {}

  void add(double coefficient, std::string_view name) {
    constexpr std::size_t kWidth = 80;
    if (text_.size() - line_start_ > kWidth) {
      line_start_ = text_.size();
      text_ += "\n  ";
    }
    text_ += coefficient < 0 ? " - " : empty_ ? " " : " + ";
    if (std::abs(coefficient) != 1) text_.append(exact_text(std::abs(coefficient))) += ' ';
    text_ += name;
    empty_ = false;
  }
  bool empty() const { return empty_; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::size_t line_start_ = 0;
  bool empty_ = true;
};

std::string bound_line(std::string_view name, double lower, double upper) {
  if (lower == upper) return fmt::format(" {} = {}\n", name, exact_text(lower));
  if (upper == kInfinity)
    return lower == -kInfinity ? fmt::format(" {} free\n", name) : fmt::format(" {} >= {}\n", name, exact_text(lower));
  return fmt::format(" {} <= {} <= {}\n", lower == -kInfinity ? "-inf" : exact_text(lower), name, exact_text(upper));
}

}  // namespace

void write_lp(Output& output, const Model& model, const ForEachEntry& in_row, std::vector<std::string>* warnings) {
  const FileNames names = choose_names(model, lp_name, warnings);
  const std::string_view filler = model.columns() > 0 ? names.columns[0] : kConstantColumn;  // A sum needs a term.
  std::string bounds;
  Sum objective(names.objective);
  for (int j = 0; j < model.columns(); ++j) {
    objective.add(model.cost[j], names.columns[j]);  // Zeros too, which fixes the order of the columns.
    if (model.column_lower[j] != 0 || model.column_upper[j] != kInfinity)
      bounds += bound_line(names.columns[j], model.column_lower[j], model.column_upper[j]);
  }
  if (model.offset != 0 || objective.empty()) {
    objective.add(model.offset, kConstantColumn);
    bounds += bound_line(kConstantColumn, 1, 1);
  }
  if (!model.name.empty()) output.write(fmt::format("\\ {}\n", printable(model.name)));
  output.write(
      fmt::format("{}\n{}\nSubject To\n", model.sense == Sense::kMaximize ? "Maximize" : "Minimize", objective.text()));
  if (model.rows() == 0) output.write(fmt::format(" {}: 0 {} = 0\n", kPlaceholderRow, filler));
  for (int i = 0; i < model.rows(); ++i) {
    const double lower = model.row_lower[i];
    const double upper = model.row_upper[i];
    Sum row(names.rows[i]);
    in_row(i, [&](int j, double entry) { row.add(entry, names.columns[j]); });
    if (row.empty()) row.add(0, filler);
    const bool at_most = lower == -kInfinity && std::isfinite(upper);
    if (lower == upper || at_most || (upper == kInfinity && std::isfinite(lower))) {
      const char* const comparison = lower == upper ? "=" : at_most ? "<=" : ">=";
      output.write(fmt::format("{} {} {}\n", row.text(), comparison, exact_text(at_most ? upper : lower)));
      continue;
    }
    const std::string range = fmt::format("{}{}", kRangeColumnPrefix, i + 1);
    row.add(-1, range);
    output.write(row.text() + " = 0\n");
    bounds += bound_line(range, lower, upper);
  }
  if (!bounds.empty()) output.write("Bounds\n" + bounds);
  std::string integers;
  for (std::size_t j = 0; j < model.integer.size(); ++j) {
    if (model.integer[j] != 0) integers += fmt::format(" {}\n", names.columns[j]);
  }
  if (!integers.empty()) output.write("General\n" + integers);
  output.write("End\n");
}

}  // namespace denselp::io
