#include "cpu/factored/sparse_lu.hpp"

#include <algorithm>
#include <cmath>

#include "rules/tolerances.hpp"

namespace denselp::cpu {

void SparseLu::CountLists::reset(int members, int largest_count) {
  heads_.assign(largest_count + 1, -1);
  next_.resize(members);
  previous_.resize(members);
  counts_.assign(members, -1);
}

void SparseLu::CountLists::insert(int member, int count) {
  counts_[member] = count;
  previous_[member] = -1;
  next_[member] = std::exchange(heads_[count], member);
  if (next_[member] >= 0) previous_[next_[member]] = member;
}

void SparseLu::CountLists::remove(int member) {
  (previous_[member] >= 0 ? next_[previous_[member]] : heads_[counts_[member]]) = next_[member];
  if (next_[member] >= 0) previous_[next_[member]] = previous_[member];
  counts_[member] = -1;
}

/// A long column would be searched at every pivot, and would end in the dense part anyway, so it is postponed. Fewer
/// than sqrt(nonzeros) columns are longer than that, and so their dense part is no larger than the matrix.
void SparseLu::load(const SparseVectors& columns, int rows) {
  const int count = columns.count();
  const double longest = std::sqrt(static_cast<double>(columns.places.size()));
  columns_.resize(std::max<std::size_t>(columns_.size(), count));
  rows_.resize(std::max<std::size_t>(rows_.size(), rows));
  for (int i = 0; i < rows; ++i) rows_[i].clear();
  column_lists_.reset(count, rows);
  row_lists_.reset(rows, count);
  postponed_.clear();
  for (int j = 0; j < count; ++j) {
    const int length = columns.starts[j + 1] - columns.starts[j];
    if (length > longest) {
      postponed_.push_back(j);
      continue;
    }
    columns_[j].clear();
    for (int k = columns.starts[j]; k < columns.starts[j + 1]; ++k) {
      columns_[j].push_back({columns.places[k], columns.values[k]});
      rows_[columns.places[k]].push_back(j);
    }
    column_lists_.insert(j, length);
  }
  row_counts_.resize(rows);
  for (int i = 0; i < rows; ++i) row_lists_.insert(i, row_counts_[i] = static_cast<int>(rows_[i].size()));
  active_rows_ = rows;
  active_columns_ = count - static_cast<int>(postponed_.size());
  largest_.assign(count, -1);
  multipliers_.assign(rows, 0);
  met_in_.assign(rows, updates_ = 0);
  lower_of_.clear();
  lu_.pivots.clear();
  lu_.entries.clear();
  lu_.work = 4.0 * static_cast<double>(columns.places.size());
}

double SparseLu::largest_in(int column) {
  double& largest = largest_[column];
  if (largest >= 0) return largest;
  largest = 0;
  for (const Term entry : columns_[column]) largest = std::max(largest, std::abs(entry.value));
  return largest;
}

/// Offers the entries of a column that are large enough to be a pivot: all of them, or the one in `only_row`.
void SparseLu::offer(Candidate& best, int column, int only_row) {
  const double least = std::max(rules::kLuPivotShare * largest_in(column), rules::kSingularPivot);
  const std::int64_t others = std::ssize(columns_[column]) - 1;
  for (const auto [row, value] : columns_[column]) {
    const std::int64_t cost = others * (row_counts_[row] - 1);
    if (cost < best.cost && std::abs(value) >= least && (only_row < 0 || row == only_row)) best = {row, column, cost};
  }
  lu_.work += static_cast<double>(others);
}

/// Looks at the shortest few columns and rows (Zlatev's search). It finds nothing only if no pivot is left.
SparseLu::Candidate SparseLu::search() {
  constexpr int kSearched = 4;
  Candidate best;
  int searched = 0;
  for (int count = 1; count <= std::max(active_rows_, active_columns_) && active_columns_ > 0; ++count) {
    const std::int64_t least_cost = std::int64_t{count - 1} * (count - 1);
    const auto is_enough = [&] { return best.row >= 0 && (++searched >= kSearched || best.cost <= least_cost); };
    for (int j = column_lists_.first(count); j >= 0; j = column_lists_.next(j)) {
      if (!(largest_in(j) > rules::kSingularPivot)) return {-1, j};
      offer(best, j, -1);
      if (is_enough()) return best;
    }
    for (int i = row_lists_.first(count); i >= 0; i = row_lists_.next(i)) {
      std::erase_if(rows_[i], [&](int j) { return !column_lists_.holds(j); });
      for (const int j : rows_[i]) {
        if (std::int64_t{count - 1} * (column_lists_.count_of(j) - 1) < best.cost) offer(best, j, i);
      }
      if (is_enough()) return best;
    }
  }
  return best;
}

/// Drops a column that depends on those before it.
void SparseLu::discard(int column) {
  column_lists_.remove(column);
  --active_columns_;
  for (const Term entry : columns_[column]) {
    row_lists_.remove(entry.vector);
    row_lists_.insert(entry.vector, --row_counts_[entry.vector]);
  }
}

/// Moves the column's entry in the pivot row into U, and takes that multiple of `lower` from the rest of it.
void SparseLu::update_column(int column, int pivot_row, std::span<const Term> lower) {
  std::vector<Term>& entries = columns_[column];
  const auto in_pivot_row = std::ranges::find(entries, pivot_row, &Term::vector);
  const double upper = in_pivot_row->value;
  *in_pivot_row = entries.back();
  entries.pop_back();
  lu_.work += static_cast<double>(2 * entries.size() + lower.size() + 10);
  if (upper != 0) {
    lu_.entries.push_back({pivot_row, column, upper});
    ++updates_;
    for (auto& [row, value] : entries) {
      value -= multipliers_[row] * upper;
      met_in_[row] = updates_;
    }
    for (const auto [row, multiplier] : lower) {
      if (met_in_[row] == updates_) continue;
      entries.push_back({row, -multiplier * upper});
      rows_[row].push_back(column);
      ++row_counts_[row];
    }
  }
  largest_[column] = -1;
  column_lists_.remove(column);
  column_lists_.insert(column, static_cast<int>(entries.size()));
}

void SparseLu::eliminate(int row, int column) {
  std::vector<Term>& lower = columns_[column];
  const auto on_diagonal = std::ranges::find(lower, row, &Term::vector);
  const double pivot = on_diagonal->value;
  *on_diagonal = lower.back();
  lower.pop_back();
  lu_.pivots.push_back({row, column, pivot});
  column_lists_.remove(column);
  row_lists_.remove(row);
  --active_rows_;
  --active_columns_;
  lower_of_.emplace_back(lu_.entries.size(), lu_.entries.size() + lower.size());
  for (auto& [i, value] : lower) lu_.entries.push_back({i, column, multipliers_[i] = value /= pivot});
  for (const int j : rows_[row]) {
    if (column_lists_.holds(j)) update_column(j, row, lower);
  }
  for (const Term entry : lower) {
    multipliers_[entry.vector] = 0;
    row_lists_.remove(entry.vector);
    row_lists_.insert(entry.vector, --row_counts_[entry.vector]);
  }
}

/// The dense part has the columns that are left, shortest first, and then the postponed ones once L has been applied
/// to them.
void SparseLu::finish_densely(const SparseVectors& columns, const BlockKernels& simd, StopPoll& poll) {
  std::vector<int> rows;
  std::vector<int> position_of(row_counts_.size());
  for (int i = 0; i < std::ssize(row_counts_); ++i) {
    position_of[i] = static_cast<int>(rows.size());
    if (row_lists_.holds(i) && (row_counts_[i] > 0 || !postponed_.empty())) rows.push_back(i);
  }
  std::vector<int> left;
  for (int count = 1; count <= active_rows_; ++count) {
    for (int j = column_lists_.first(count); j >= 0; j = column_lists_.next(j)) left.push_back(j);
  }
  const auto first_postponed = static_cast<int>(left.size());
  left.insert(left.end(), postponed_.begin(), postponed_.end());
  dense_.reset(rows, left);
  for (int position = 0; position < first_postponed; ++position) {
    for (const auto [row, value] : columns_[left[position]]) dense_.column(position)[position_of[row]] = value;
  }
  std::vector<double>& work = multipliers_;
  for (int position = first_postponed; position < std::ssize(left) && !poll.stops_at(lu_.work); ++position) {
    const int j = left[position];
    for (int k = columns.starts[j]; k < columns.starts[j + 1]; ++k) work[columns.places[k]] = columns.values[k];
    for (std::size_t step = 0; step < lower_of_.size(); ++step) {
      const int row = lu_.pivots[step].row;
      if (work[row] == 0) continue;
      const double upper = std::exchange(work[row], 0);
      for (std::size_t k = lower_of_[step].first; k < lower_of_[step].second; ++k)
        work[lu_.entries[k].row] -= lu_.entries[k].value * upper;
      lu_.entries.push_back({row, j, upper});
      lu_.work += static_cast<double>(lower_of_[step].second - lower_of_[step].first + 2);
    }
    for (const int row : rows) dense_.column(position)[position_of[row]] = std::exchange(work[row], 0);
  }
  dense_.factor(simd, poll, lu_);
}

const LuEntries& SparseLu::factor(const SparseVectors& columns, int rows, const BlockKernels& simd, StopPoll& poll) {
  // A dense pivot updates every entry, about this many times as fast as a sparse one updates those that it must.
  constexpr std::int64_t kDenseAdvantage = 25;
  load(columns, rows);
  while (!poll.stops_at(lu_.work)) {
    const Candidate best = search();
    if (best.column < 0 ||
        (best.row >= 0 && best.cost * kDenseAdvantage > std::int64_t{active_rows_} * active_columns_)) {
      finish_densely(columns, simd, poll);
      break;
    }
    best.row < 0 ? discard(best.column) : eliminate(best.row, best.column);
  }
  return lu_;
}

}  // namespace denselp::cpu
