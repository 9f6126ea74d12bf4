#include "verify/exact/integer_model.hpp"

#include <fmt/core.h>

namespace denselp::exact {
namespace {

/// The greatest fraction of which all those added are whole multiples.
class CommonDivisor {
 public:
  void add(const mpq_class& value) {
    if (value == 0) return;
    numerator_ = gcd(numerator_, value.get_num());
    denominator_ = lcm(denominator_, value.get_den());
  }
  mpq_class value() const { return numerator_ == 0 ? mpq_class(1) : mpq_class(numerator_, denominator_); }

 private:
  mpz_class numerator_ = 0;
  mpz_class denominator_ = 1;
};

mpz_class whole_quotient(const mpq_class& value, const mpq_class& divisor) {
  return mpq_class(value / divisor).get_num();
}

/// The value of a double, or with `decimal` that of the shortest decimal that rounds to it.
mpq_class to_fraction(double value, bool decimal) {
  if (!decimal || (value == std::trunc(value) && std::abs(value) <= 0x1p53)) return value;
  std::string digits = fmt::format("{}", value);
  long exponent = 0;
  if (const std::size_t mark = digits.find('e'); mark != std::string::npos) {
    exponent = std::stol(digits.substr(mark + 1));
    digits.resize(mark);
  }
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, std::abs(exponent));
  const mpq_class whole(mpz_class(digits, 10));
  return exponent >= 0 ? mpq_class(whole * power) : mpq_class(whole / power);
}

}  // namespace

double log_of(const mpq_class& value) {
  long above = 0;
  long below = 0;
  const double ratio = mpz_get_d_2exp(&above, value.get_num_mpz_t()) / mpz_get_d_2exp(&below, value.get_den_mpz_t());
  return static_cast<double>(above - below) + std::log2(std::abs(ratio));
}

double nearest_double(const mpq_class& value) {
  if (abs(value) > std::numeric_limits<double>::max()) return sgn(value) * kInfinity;
  const double truncated = value.get_d();
  const double beyond = std::nextafter(truncated, sgn(value) < 0 ? -kInfinity : kInfinity);
  return std::isfinite(beyond) && abs(beyond - value) < abs(truncated - value) ? beyond : truncated;
}

IntegerModel::IntegerModel(const Problem& problem, Budget& budget) : ScaledModel(problem), entries(columns) {
  budget.spend(Budget::kEntryCost * static_cast<double>(problem.matrix->nonzeros()));
  const Options& options = budget.limits.options();
  const bool decimal = options.decimal_data || (options.exact && problem.model.precision == Precision::kDecimal);
  offset = to_fraction(problem.model.offset, decimal);
  // The columns go first, since they are the likelier to differ in their units.
  std::vector<std::vector<mpq_class>> fractions(columns);
  problem.matrix->on_host()->for_each_nonzero([&](int i, int j, double entry) {
    budget.poll(Budget::kEntryCost / 2);
    entries[j].push_back({i, 0});
    fractions[j].push_back(to_fraction(entry, decimal));
  });
  std::vector<mpz_class> row_divisors(rows);
  for (int j = 0; j < columns; ++j) {
    budget.poll(Budget::kEntryCost / 2 * static_cast<double>(entries[j].size()));
    CommonDivisor common;
    for (const mpq_class& fraction : fractions[j]) common.add(fraction);
    const mpq_class divisor = common.value();
    unit[j] = 1 / divisor;
    for (std::size_t k = 0; k < entries[j].size(); ++k) {
      Entry& entry = entries[j][k];
      entry.value = whole_quotient(fractions[j][k], divisor);
      row_divisors[entry.row] = gcd(row_divisors[entry.row], entry.value);
    }
  }
  for (int i = 0; i < rows; ++i) unit[columns + i] = row_divisors[i] == 0 ? 1 : row_divisors[i];
  for (std::vector<Entry>& column : entries) {
    for (Entry& entry : column) entry.value /= row_divisors[entry.row];
  }

  const Variables variables{problem.model};
  CommonDivisor bounds;
  for (int k = 0; k < columns + rows; ++k) {
    if (std::isfinite(variables.lower(k))) bounds.add(to_fraction(variables.lower(k), decimal) / unit[k]);
    if (std::isfinite(variables.upper(k))) bounds.add(to_fraction(variables.upper(k), decimal) / unit[k]);
  }
  for (int k = 0; k < columns + rows; ++k) {
    unit[k] *= bounds.value();
    if (std::isfinite(variables.lower(k))) lower[k] = whole_quotient(to_fraction(variables.lower(k), decimal), unit[k]);
    if (std::isfinite(variables.upper(k))) upper[k] = whole_quotient(to_fraction(variables.upper(k), decimal), unit[k]);
  }

  const auto cost_of = [&](int j) -> mpq_class { return to_fraction(problem.model.cost[j], decimal) * unit[j]; };
  CommonDivisor costs;
  for (int j = 0; j < columns; ++j) costs.add(cost_of(j));
  objective_unit *= costs.value();
  for (int j = 0; j < columns; ++j) cost[j] = whole_quotient(cost_of(j), objective_unit);
}

}  // namespace denselp::exact
