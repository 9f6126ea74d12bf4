#include <fmt/core.h>

#include <cmath>
#include <map>

#include "io/model_builder.hpp"
#include "io/mps_fields.hpp"
#include "io/readers.hpp"

namespace denselp::io {
namespace {

enum class Section { kName, kSense, kObjectiveName, kRows, kColumns, kRhs, kRanges, kBounds, kEnd, kUnsupported };

std::optional<Section> section_named(std::string_view word) {
  using enum Section;
  static const std::map<std::string, Section> kSections = {{"NAME", kName},
                                                           {"OBJSENSE", kSense},
                                                           {"OBJNAME", kObjectiveName},
                                                           {"ROWS", kRows},
                                                           {"LAZYCONS", kRows},
                                                           {"COLUMNS", kColumns},
                                                           {"RHS", kRhs},
                                                           {"RANGES", kRanges},
                                                           {"BOUNDS", kBounds},
                                                           {"ENDATA", kEnd},
                                                           {"QUADOBJ", kUnsupported},
                                                           {"QMATRIX", kUnsupported},
                                                           {"QSECTION", kUnsupported},
                                                           {"QCMATRIX", kUnsupported},
                                                           {"CSECTION", kUnsupported},
                                                           {"SOS", kUnsupported},
                                                           {"SETS", kUnsupported},
                                                           {"INDICATORS", kUnsupported},
                                                           {"GENCONS", kUnsupported},
                                                           {"PWLOBJ", kUnsupported}};
  const auto found = kSections.find(to_upper(word));
  return found == kSections.end() ? std::nullopt : std::optional(found->second);
}

std::string miscounted(std::string_view wanted, const Fields& fields) {
  return fmt::format(
      "expected {}, but the line has {}{} words; a name with blanks needs the fixed form, which gives it 8 characters",
      wanted, fields.count, fields.count == std::ssize(fields.words) ? " or more" : "");
}

class MpsReader {
 public:
  MpsReader(LineReader& reader, Sense sense) : reader_(reader), builder_(reader, true), model_(builder_.model) {
    model_.sense = sense;
  }

  FileModel read(Layout layout) {
    for (std::string_view line; section_ != Section::kEnd;) {
      if (!reader_.next(line)) reader_.fail("the file ends without ENDATA, so it may be truncated");
      const Fields fields = free_fields(line);
      if (fields.count == 0 || line[0] == '*' || start_section(line, fields)) continue;
      // Each form is tried on each line. The fixed one goes first once a name has needed it.
      const std::optional<Fields> fixed = fixed_ ? fixed_fields(line) : std::nullopt;
      if (fixed && read_line(*fixed).empty()) continue;
      const std::string fault = read_line(fields);
      if (fault.empty()) continue;
      const std::optional<Fields> fallback = fixed_fields(line);
      const std::string fixed_fault = fallback ? read_line(*fallback) : fault;
      if (fixed_fault.empty()) {
        fixed_ = true;
      } else if (section_ != Section::kBounds || !read_bound(fixed_ && fallback ? *fallback : fields, true).empty()) {
        reader_.fail(fixed_ ? fixed_fault : fault);
      }
    }
    finish_rows();
    finish_columns();
    return builder_.finish(layout);
  }

 private:
  struct Row {
    char type;
    int index;  ///< In the model; -1 for an N row.
    int last_column = -1;
    std::optional<double> rhs = {};
    std::optional<double> range = {};
  };
  struct Column {
    bool marked_integer;
    bool has_lower = false;
    bool has_bound = false;
    std::int64_t upper_line = 0;
  };
  struct Pairs {
    int count = 0;
    int rows[2] = {};
    double values[2] = {};
  };

  bool start_section(std::string_view line, const Fields& fields) {
    if (fields.count > 1 && is_blank(line[0]) && section_ >= Section::kRows) return false;
    const std::optional<Section> section = section_named(fields[0]);
    if (!section) return false;
    if (section == Section::kUnsupported && (fields.count <= 2 || !is_blank(line[0]))) {
      reader_.fail(
          fmt::format("{} sections are not supported: denselp solves linear and integer programs only", fields[0]));
    }
    const bool takes_value = section < Section::kRows;
    if (fields.count > 1 && (!takes_value || (fields.count > 2 && section_ >= Section::kRows))) return false;
    if (section > Section::kRows && rows_.empty() && section_ < Section::kRows)
      reader_.fail(fmt::format("{} comes before any ROWS section", fields[0]));
    if (section == Section::kObjectiveName && !rows_.empty()) reader_.fail("OBJNAME must come before ROWS");
    section_ = *section;
    const std::string_view rest = trim(trim(line).substr(fields[0].size()));
    if (section_ == Section::kName) {
      model_.name = rest;
    } else if (!rest.empty()) {
      const std::string fault = read_line(Fields{{rest}, 1});
      if (!fault.empty()) reader_.fail(fault);
    }
    return true;
  }

  /// Each of these returns what is wrong with the line, and then has changed nothing.
  std::string read_line(const Fields& fields) {
    if (fields.count == 0) return {};
    if (section_ == Section::kSense) return read_sense(fields);
    if (section_ == Section::kObjectiveName) {
      objective_name_ = fields[0];
      objective_line_ = reader_.line_number();
      return fields.count == 1 ? "" : "OBJNAME takes one name";
    }
    if (section_ == Section::kName || fields.count == 1) {
      return fmt::format("{} is neither a section of an MPS file nor a whole line of one", quote(fields[0]));
    }
    if (section_ == Section::kRows) return read_row(fields);
    if (section_ == Section::kColumns) return read_column(fields);
    return section_ == Section::kBounds ? read_bound(fields) : read_row_values(fields);
  }

  std::string read_sense(const Fields& fields) {
    const std::string word = to_upper(fields[0]);
    const bool maximize = word == "MAX" || word == "MAXIMIZE";
    if (!maximize && word != "MIN" && word != "MINIMIZE")
      return fmt::format("OBJSENSE is {}, but must be MAX or MIN", quote(fields[0]));
    model_.sense = maximize ? Sense::kMaximize : Sense::kMinimize;
    return {};
  }

  std::string read_row(const Fields& fields) {
    const std::string type = to_upper(fields[0]);
    if (type != "N" && type != "L" && type != "G" && type != "E")
      return fmt::format("the row type is {}, but must be N, L, G or E", quote(fields[0]));
    if (fields.count != 2) return miscounted("a row type and one name", fields);
    if (row_names_.find(fields[1]) >= 0) reader_.fail(fmt::format("row {} is declared twice", quote(fields[1])));
    const int row = row_names_.add(fields[1]);
    rows_.push_back({type[0], type == "N" ? -1 : builder_.add_row(fields[1], -kInfinity, kInfinity)});
    if (type == "N" && objective_ < 0 && (objective_name_.empty() || objective_name_ == fields[1])) objective_ = row;
    return {};
  }

  /// The one or two pairs of a row and a value from field `first` on.
  std::string read_pairs(const Fields& fields, int first, Pairs& pairs) {
    if (fields.count != first + 2 && fields.count != first + 4)
      return miscounted("a name, then one or two pairs of a row and a value", fields);
    for (int k = first; k < fields.count; k += 2) {
      const int row = row_names_.find(fields[k]);
      if (row < 0) {
        const std::string user = section_ == Section::kColumns ? "column " + quote(fields[0]) : "this line";
        return fmt::format("{} uses row {}, which ROWS does not declare{}", user, quote(fields[k]),
                           hint(row_names_, fields[k]));
      }
      const std::optional<double> value = parse_number(fields[k + 1]);
      if (!value) return number_fault(fields[k + 1]);
      pairs.rows[pairs.count] = row;
      pairs.values[pairs.count++] = *value;
    }
    return {};
  }

  void add_column(std::string_view name, bool marked_integer) {
    column_names_.add(name);
    columns_.push_back({marked_integer});
    builder_.add_column(name);
    if (marked_integer) builder_.mark_integer(model_.columns() - 1);
  }

  std::string read_column(const Fields& fields) {
    if (fields.count == 3 && fields[1].size() == 8 && to_upper(fields[1]) == "'MARKER'") {
      const std::string kind = to_upper(fields[2]);
      if (kind != "'INTORG'" && kind != "'INTEND'")
        return fmt::format("the marker {} is not supported", printable(fields[2]));
      in_marker_ = kind == "'INTORG'";
      return {};
    }
    Pairs pairs;
    if (std::string fault = read_pairs(fields, 1, pairs); !fault.empty()) return fault;
    if (columns_.empty() || model_.column_names.back() != fields[0]) {
      if (column_names_.find(fields[0]) >= 0)
        reader_.fail(
            fmt::format("column {} appears again after other columns; keep its lines together", quote(fields[0])));
      add_column(fields[0], in_marker_);
    }
    const int column = model_.columns() - 1;
    for (int k = 0; k < pairs.count; ++k) {
      Row& row = rows_[pairs.rows[k]];
      const bool repeated = std::exchange(row.last_column, column) == column;
      if (repeated || std::isinf(pairs.values[k])) {
        reader_.fail(fmt::format("column {} has {} entry in row {}", quote(fields[0]),
                                 repeated ? "a duplicate" : "an infinite", quote(row_names_[pairs.rows[k]])));
      }
      if (pairs.rows[k] == objective_) model_.cost[column] = pairs.values[k];
      if (row.index >= 0) builder_.add_entry(row.index, column, pairs.values[k]);
    }
    return {};
  }

  std::string read_row_values(const Fields& fields) {
    Pairs pairs;
    if (std::string fault = read_pairs(fields, fields.count % 2, pairs); !fault.empty()) return fault;
    if (fields.count % 2 == 1 && !is_first_set(fields[0])) return {};
    for (int k = 0; k < pairs.count; ++k) {
      std::optional<double>& value = section_ == Section::kRhs ? rows_[pairs.rows[k]].rhs : rows_[pairs.rows[k]].range;
      if (value)
        reader_.fail(fmt::format("row {} has a duplicate {} entry", quote(row_names_[pairs.rows[k]]),
                                 section_ == Section::kRhs ? "RHS" : "RANGES"));
      if (pairs.rows[k] == objective_ && std::isinf(pairs.values[k]))
        reader_.fail("the objective's constant is infinite");
      value = pairs.values[k];
    }
    return {};
  }

  /// A column that COLUMNS lacks is added only as the `last_resort`, when neither form of the line names a known one.
  std::string read_bound(const Fields& fields, bool last_resort = false) {
    const std::string type = to_upper(fields[0]);
    const bool sets_upper = type == "UP" || type == "UI" || type == "FX";
    const bool sets_lower = type == "LO" || type == "LI" || type == "FX";
    const bool valued = sets_upper || sets_lower;
    if (type == "SC")
      return "semi-continuous columns are not supported: denselp solves linear and integer programs only";
    if (!valued && type != "FR" && type != "MI" && type != "PL" && type != "BV")
      return fmt::format("{} is not a bound type", quote(fields[0]));
    if (fields.count > 4 || (valued && fields.count < 3))
      return miscounted("a bound type, a set name, a column and a value", fields);
    const bool has_set = fields.count == 4 || (!valued && fields.count == 3 &&
                                               (column_names_.find(fields[2]) >= 0 || !parse_number(fields[2])));
    const std::string_view name = fields[has_set ? 2 : 1];
    const std::optional<double> value = valued || fields.count == 4 ? parse_number(fields[fields.count - 1]) : 0;
    if (!value) return number_fault(fields[fields.count - 1]);
    if (column_names_.find(name) < 0 && !last_resort)
      return fmt::format("the bound is for column {}, which COLUMNS does not declare", quote(name));
    if (has_set && !is_first_set(fields[1])) return {};
    if (column_names_.find(name) < 0) {
      reader_.warn(reader_.line_number(), fmt::format("only BOUNDS names column {}, so it is added without entries{}",
                                                      quote(name), hint(column_names_, name)));
      add_column(name, false);
    }
    const int j = column_names_.find(name);

    if (type == "BV" || type == "UI" || type == "LI") builder_.mark_integer(j);
    Column& column = columns_[j];
    column.has_bound = true;
    if (sets_lower || type == "FR" || type == "MI" || type == "BV") {
      model_.column_lower[j] = sets_lower ? as_bound(*value) : type == "BV" ? 0 : -kInfinity;
      column.has_lower = true;
    }
    if (sets_upper || type == "FR" || type == "PL" || type == "BV") {
      model_.column_upper[j] = sets_upper ? as_bound(*value) : type == "BV" ? 1 : kInfinity;
      column.upper_line = reader_.line_number();
    }
    return {};
  }

  /// A fixed-form file fails the free form on many lines, so only a file's first few faults search the names.
  std::string hint(const NameTable& names, std::string_view name) {
    return ++hints_ <= 4 ? names.suggestion(name) : "";
  }

  /// A section may hold several named sets, of which the first counts.
  bool is_first_set(std::string_view name) {
    std::vector<std::string>& sets = set_names_[section_];
    if (!sets.empty() && sets.front() == name) return true;
    if (sets.empty() || sets.back() != name) {
      if (!sets.empty())
        reader_.warn(reader_.line_number(),
                     fmt::format("set {} is ignored: only the first, {}, counts", quote(name), quote(sets.front())));
      sets.emplace_back(name);
    }
    return sets.size() == 1;
  }

  void finish_rows() {
    if (objective_ < 0 && !objective_name_.empty())
      reader_.fail_at(objective_line_,
                      fmt::format("OBJNAME is {}, but ROWS has no such N row", quote(objective_name_)));
    if (objective_ >= 0) model_.offset = 0 - rows_[objective_].rhs.value_or(0);
    for (const Row& row : rows_) {
      if (row.index < 0) continue;
      const double rhs = row.rhs.value_or(0);
      const double range = row.range.value_or(row.type == 'E' ? 0 : kInfinity);
      const bool upward = row.type == 'G' || (row.type == 'E' && range >= 0);
      const double width = upward ? std::abs(range) : -std::abs(range);
      // The far end comes from the numbers as written: 1e20 with a range of 1e20 leaves it at 0, and not at infinity.
      const bool has_no_end = std::isinf(width) || (std::isinf(as_bound(width)) && std::isfinite(as_bound(rhs)));
      const double far_end = has_no_end ? as_bound(width) : as_bound(rhs + width);
      model_.row_lower[row.index] = upward ? as_bound(rhs) : far_end;
      model_.row_upper[row.index] = upward ? far_end : as_bound(rhs);
    }
  }

  void finish_columns() {
    for (int j = 0; j < model_.columns(); ++j) {
      if (columns_[j].marked_integer && !columns_[j].has_bound) model_.column_upper[j] = 1;
      if (model_.column_upper[j] >= 0 || columns_[j].has_lower) continue;
      model_.column_lower[j] = -kInfinity;
      reader_.warn(columns_[j].upper_line,
                   fmt::format("column {} has a negative upper bound and no lower one, so it is unbounded below",
                               quote(model_.column_names[j])));
    }
  }

  LineReader& reader_;
  ModelBuilder builder_;
  Model& model_;
  Section section_ = Section::kName;
  NameTable row_names_;
  NameTable column_names_;
  std::vector<Row> rows_;
  std::vector<Column> columns_;
  std::map<Section, std::vector<std::string>> set_names_;
  std::string objective_name_;
  std::int64_t objective_line_ = 0;
  int objective_ = -1;
  int hints_ = 0;
  bool in_marker_ = false;
  bool fixed_ = false;
};

}  // namespace

bool is_mps_section(std::string_view word) { return section_named(word).has_value(); }

FileModel read_mps(LineReader& reader, Sense sense, Layout layout) { return MpsReader(reader, sense).read(layout); }

}  // namespace denselp::io
