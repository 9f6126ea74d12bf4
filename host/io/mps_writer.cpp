// Free-form MPS, with short names in the columns of the fixed form.
#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "denselp/error.hpp"
#include "io/text.hpp"
#include "io/writers.hpp"
#include "model/validate.hpp"

namespace denselp::io {
namespace {

std::string mps_name(std::string name) {
  name = one_word(printable(name));
  return name.starts_with('$') || to_upper(name) == "'MARKER'" ? '_' + name : name;
}

struct RowForm {
  char type;
  double rhs;
  double range = 0;
};

/// A free row is one with an infinite bound, since readers drop N rows. A range starts from the end that makes the
/// other exact.
RowForm row_form(double lower, double upper) {
  if (lower == upper) return {'E', lower};
  if (lower == -kInfinity) return {'L', upper};
  if (upper == kInfinity) return {'G', lower};
  const double range = upper - lower;
  return lower + range == upper ? RowForm{'G', lower, range} : RowForm{'L', upper, range};
}

std::string line(std::string_view code, std::string_view first, std::string_view second, double value) {
  return fmt::format(" {:2} {:8}  {:8}  {}\n", code, first, second, exact_text(value));
}

std::string bound_lines(const std::string& name, double lower, double upper, bool integer) {
  if (lower == upper) return line("FX", "BND", name, lower);
  if (lower == -kInfinity && upper == kInfinity) return fmt::format(" FR BND       {}\n", name);
  std::string text;
  if (lower == -kInfinity) text = fmt::format(" MI BND       {}\n", name);
  if (lower > -kInfinity && (lower != 0 || upper < 0)) text = line("LO", "BND", name, lower);
  if (upper < kInfinity) return text + line("UP", "BND", name, upper);
  return integer ? text + fmt::format(" PL BND       {}\n", name) : text;  // Some readers would make it binary.
}

}  // namespace

void write_mps(Output& output, const Model& model, const ForEachEntry& in_column, std::vector<std::string>* warnings) {
  const FileNames names = choose_names(model, mps_name, warnings);
  output.write(fmt::format("NAME          {}\n{}ROWS\n N  {}\n", printable(model.name),
                           model.sense == Sense::kMaximize ? "OBJSENSE\n    MAX\n" : "", names.objective));
  std::string rhs = model.offset != 0 ? line("", "RHS", names.objective, -model.offset) : "";
  std::string ranges;
  for (int i = 0; i < model.rows(); ++i) {
    if (model.row_lower[i] > model.row_upper[i])
      throw InputError(
          fmt::format("row {} has crossed bounds, which LP can hold but MPS cannot", quote(names.rows[i])));
    const RowForm form = row_form(model.row_lower[i], model.row_upper[i]);
    output.write(fmt::format(" {}  {}\n", form.type, names.rows[i]));
    if (form.rhs != 0) rhs += line("", "RHS", names.rows[i], form.rhs);
    if (form.range != 0) ranges += line("", "RNG", names.rows[i], form.range);
  }
  output.write("COLUMNS\n");
  std::string bounds;
  bool marked = false;
  const auto mark = [&](bool integer) {
    if (std::exchange(marked, integer) != integer)
      output.write(fmt::format("    MARKER    'MARKER'                 '{}'\n", integer ? "INTORG" : "INTEND"));
  };
  for (int j = 0; j < model.columns(); ++j) {
    mark(!model.integer.empty() && model.integer[j] != 0);
    std::string entries;
    in_column(j, [&](int i, double entry) { entries += line("", names.columns[j], names.rows[i], entry); });
    if (model.cost[j] != 0 || entries.empty()) output.write(line("", names.columns[j], names.objective, model.cost[j]));
    output.write(entries);
    bounds += bound_lines(names.columns[j], model.column_lower[j], model.column_upper[j], marked);
  }
  mark(false);
  output.write("RHS\n" + rhs);
  if (!ranges.empty()) output.write("RANGES\n" + ranges);
  if (!bounds.empty()) output.write("BOUNDS\n" + bounds);
  output.write("ENDATA\n");
}

}  // namespace denselp::io
