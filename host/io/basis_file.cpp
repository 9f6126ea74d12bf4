// The MPS basis format. It lists what differs from the slack basis with every column at its lower bound.
#include <fmt/core.h>

#include <algorithm>

#include "io/model_builder.hpp"
#include "io/mps_fields.hpp"
#include "io/output.hpp"

namespace denselp {

using io::one_word;

Basis read_basis(const std::string& path, const Model& model, std::vector<std::string>* warnings) {
  io::LineReader reader(io::open_file(path), path, {}, warnings);
  io::NameTable columns;
  io::NameTable rows;
  for (int j = 0; j < model.columns(); ++j) columns.add(one_word(model.column_name(j)));
  for (int i = 0; i < model.rows(); ++i) rows.add(one_word(model.row_name(i)));
  Basis basis{std::vector(model.columns(), BasisStatus::kAtLower), std::vector(model.rows(), BasisStatus::kBasic)};
  for (std::string_view line; reader.next(line);) {
    const io::Fields fields = io::free_fields(line);
    const std::string code = io::to_upper(fields[0]);
    if (code == "ENDATA") return basis;
    if (code.empty() || code[0] == '*' || code == "NAME") continue;
    const bool paired = code == "XL" || code == "XU";
    if ((!paired && code != "UL" && code != "LL") || fields.count < (paired ? 3 : 2)) {
      reader.fail(fmt::format("expected XL or XU with a column and a row, or LL or UL with a column, but found {}",
                              io::quote(io::trim(line))));
    }
    const int column = columns.find(fields[1]);
    const int row = paired ? rows.find(fields[2]) : 0;
    if (column < 0 || row < 0) {
      reader.warn(reader.line_number(),
                  fmt::format("the model has no {} {}, so this line is ignored", column < 0 ? "column" : "row",
                              io::quote(fields[column < 0 ? 1 : 2])));
      continue;
    }
    const BasisStatus bound = code == "XU" || code == "UL" ? BasisStatus::kAtUpper : BasisStatus::kAtLower;
    basis.columns[column] = paired ? BasisStatus::kBasic : bound;
    if (paired) basis.rows[row] = bound;
  }
  reader.fail("the file ends without ENDATA, so it may be truncated");
}

void write_basis(const std::string& path, const Model& model, const Basis& basis) {
  const auto basic = [](const std::vector<BasisStatus>& statuses) {
    return std::count(statuses.begin(), statuses.end(), BasisStatus::kBasic);
  };
  if (basis.columns.size() != model.cost.size() || basis.rows.size() != model.row_lower.size() ||
      basic(basis.columns) + basic(basis.rows) != model.rows()) {
    throw InputError("the basis does not match the model");
  }
  io::Output output(path);
  output.write(fmt::format("NAME          {}\n", io::printable(model.name)));
  int row = -1;
  for (int j = 0; j < model.columns(); ++j) {
    const std::string name = one_word(model.column_name(j));
    if (basis.columns[j] == BasisStatus::kAtUpper) output.write(fmt::format(" UL {}\n", name));
    if (basis.columns[j] != BasisStatus::kBasic) continue;
    while (basis.rows[++row] == BasisStatus::kBasic) {
    }
    output.write(fmt::format(" X{} {:8}  {}\n", basis.rows[row] == BasisStatus::kAtUpper ? 'U' : 'L', name,
                             one_word(model.row_name(row))));
  }
  output.write("ENDATA\n");
  output.commit();
}

}  // namespace denselp
