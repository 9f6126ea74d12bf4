#include "cpu/factored/basis_factors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "stages.hpp"

namespace denselp::cpu {
namespace {

using rules::Axis;

/// Fills `to` with `count` vectors from the entries that `for_each(visit)` gives as (vector, place, value).
template <class ForEach>
void deal_out(int count, SparseVectors& to, ForEach for_each) {
  to.starts.assign(count + 2, 0);
  for_each([&](int vector, int, double) { ++to.starts[vector + 2]; });
  std::partial_sum(to.starts.begin(), to.starts.end(), to.starts.begin());
  to.places.resize(to.starts.back());
  to.values.resize(to.starts.back());
  for_each([&](int vector, int place, double value) {
    const int k = to.starts[vector + 1]++;
    to.places[k] = place;
    to.values[k] = value;
  });
  to.starts.pop_back();
}

void transpose(const SparseVectors& from, SparseVectors& to) {
  deal_out(from.count(), to, [&](auto visit) {
    for (int vector = 0; vector < from.count(); ++vector) {
      for (int k = from.starts[vector]; k < from.starts[vector + 1]; ++k) visit(from.places[k], vector, from.values[k]);
    }
  });
}

}  // namespace

BasisFactors::BasisFactors(const OrderedMatrix& matrix, const BlockKernels& simd)
    : matrix_(matrix), simd_(simd), largest_nucleus_(std::min(matrix.first_row, matrix.places() - matrix.first_row)) {
  for (int place = 0; place < matrix.places(); ++place)
    blocks_.append(matrix.vectors, matrix.vectors.starts[place], matrix.vectors.starts[place + 1]);
}

/// Finds the triangular parts. A row or a column with one entry among `members` is pivoted on that entry, and both the
/// row and the column of the pivot are taken out of `members`, which may make further singletons.
void BasisFactors::peel(std::vector<char>& members) {
  const int* const starts = matrix_.vectors.starts.data();
  const int* const places = matrix_.vectors.places.data();
  counts_.assign(matrix_.places(), 0);
  int* const counts = counts_.data();
  for (int column = 0; column < matrix_.first_row; ++column) {
    if (members[column] == 0) continue;
    int count = 0;
    for (int k = starts[column], end = starts[column + 1]; k < end; ++k) {
      ++counts[places[k]];
      count += members[places[k]];
    }
    counts[column] = count;
    factoring_work_ += 2 * (starts[column + 1] - starts[column]);
  }
  std::vector<int> singletons;
  for (int place = 0; place < matrix_.places(); ++place) {
    if (members[place] != 0 && counts[place] == 1) singletons.push_back(place);
  }
  row_singletons_.clear();
  column_singletons_.clear();
  for (std::size_t next = 0; next < singletons.size(); ++next) {
    const int place = singletons[next];
    if (members[place] == 0 || counts[place] != 1) continue;
    int k = starts[place];
    while (members[places[k]] == 0) ++k;
    const int partner = places[k];
    const double value = matrix_.vectors.values[k];
    if (!(std::abs(value) > rules::kSingularPivot)) continue;
    matrix_.is_row(place) ? row_singletons_.push_back({place, partner, -value})
                          : column_singletons_.push_back({partner, place, value});
    members[place] = members[partner] = 0;
    for (k = starts[partner]; k < starts[partner + 1]; ++k) {
      if (--counts[places[k]] == 1 && members[places[k]] != 0) singletons.push_back(places[k]);
    }
  }
}

void BasisFactors::gather_nucleus(const std::vector<char>& members) {
  const SparseVectors& all = matrix_.vectors;
  nucleus_rows_.clear();
  nucleus_columns_.clear();
  std::vector<int>& local = counts_;
  for (int place = 0; place < matrix_.places(); ++place) {
    std::vector<int>& list = matrix_.is_row(place) ? nucleus_rows_ : nucleus_columns_;
    const bool is_left = members[place] != 0 && counts_[place] > 0;
    local[place] = is_left ? static_cast<int>(list.size()) : -1;
    if (is_left) list.push_back(place);
  }
  nucleus_.starts.resize(1);
  nucleus_.places.clear();
  nucleus_.values.clear();
  for (const int column : nucleus_columns_) {
    for (int k = all.starts[column]; k < all.starts[column + 1]; ++k) {
      if (local[all.places[k]] < 0) continue;
      nucleus_.places.push_back(local[all.places[k]]);
      nucleus_.values.push_back(all.values[k]);
    }
    nucleus_.starts.push_back(static_cast<int>(nucleus_.places.size()));
  }
}

const std::vector<LuEntry>& BasisFactors::find_pivots(std::vector<char> members,
                                                      const std::function<bool()>& should_stop) {
  const InStage stage(Stage::kFactorization);
  factoring_work_ = 8.0 * matrix_.places();
  peel(members);
  gather_nucleus(members);
  StopPoll poll(should_stop);
  lu_ = &sparse_lu_.factor(nucleus_, static_cast<int>(nucleus_rows_.size()), simd_, poll);
  stopped_ = poll.stopped();
  pivots_ = row_singletons_;
  for (const LuEntry& pivot : lu_->pivots)
    pivots_.push_back({nucleus_rows_[pivot.row], nucleus_columns_[pivot.column], pivot.value});
  pivots_.insert(pivots_.end(), column_singletons_.rbegin(), column_singletons_.rend());
  constexpr double kSortingPasses = 10;  // What store_nucleus() does for each entry.
  factoring_work_ += lu_->work + kSortingPasses * static_cast<double>(lu_->entries.size());
  total_work_ += factoring_work_;
  return pivots_;
}

/// Pivot s has four vectors in `factors_`, from 4 s on: the parts of its column above and below the diagonal, and the
/// parts of its row to the left and to the right. All are negated. A solve with the nucleus works in the scratch at the
/// end of `point`, and writes the result of each division by a pivot to the second half of that scratch.
void BasisFactors::store_nucleus(int size) {
  std::vector<int> step_of_row(nucleus_rows_.size(), -1);
  std::vector<int> step_of_column(nucleus_columns_.size(), -1);
  for (int s = 0; s < size; ++s) step_of_row[lu_->pivots[s].row] = step_of_column[lu_->pivots[s].column] = s;
  auto& [by_columns, by_rows] = sorted_;
  deal_out(size, by_rows, [&](auto visit) {
    for (const auto [row, column, value] : lu_->entries) {
      if (step_of_row[row] >= 0 && step_of_column[column] >= 0) visit(step_of_row[row], step_of_column[column], -value);
    }
  });
  transpose(by_rows, sorted_[0]);
  transpose(by_columns, sorted_[1]);

  const int first = matrix_.places();
  const int second = first + largest_nucleus_;
  factors_.clear();
  for (int s = 0; s < size; ++s) {
    for (const SparseVectors& vectors : sorted_) {
      const int* const places = vectors.places.data();
      const auto diagonal =
          static_cast<int>(std::lower_bound(places + vectors.starts[s], places + vectors.starts[s + 1], s) - places);
      factors_.append(vectors, vectors.starts[s], diagonal, &vectors == &by_rows ? second : first);
      factors_.append(vectors, diagonal, vectors.starts[s + 1], first);
    }
  }
  const VectorStart* const starts = factors_.view().starts;
  const auto has_entries = [&](int k) {
    return starts[k].block < starts[k + 1].block || starts[k].single < starts[k + 1].single;
  };
  std::vector<Step>& forward = substitutions_[static_cast<int>(Axis::kRows)].nucleus;
  std::vector<Step>& transposed = substitutions_[static_cast<int>(Axis::kColumns)].nucleus;
  for (int s = 0; s < size; ++s) {
    if (has_entries(4 * s + 1)) forward.push_back({first + s, first + s, 4 * s + 1, 1});
    transposed.push_back({first + s, second + s, 4 * s + 3, 1 / lu_->pivots[s].value});
  }
  for (int s = size - 1; s >= 0; --s) {
    forward.push_back({first + s, second + s, 4 * s, 1 / lu_->pivots[s].value});
    if (has_entries(4 * s + 2)) transposed.push_back({second + s, second + s, 4 * s + 2, 1});
  }
}

void BasisFactors::adopt() {
  const InStage stage(Stage::kFactorization);
  const auto size = static_cast<int>(lu_->pivots.size());
  const std::span<const LuEntry> nucleus = std::span(pivots_).subspan(row_singletons_.size(), size);
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    Substitution& substitution = substitutions_[static_cast<int>(axis)];
    const bool forward = axis == Axis::kRows;
    const double sign = forward ? -1 : 1;
    const auto step_for = [&](const LuEntry& pivot) {
      const int unknown = forward ? pivot.column : pivot.row;
      return Step{forward ? pivot.row : pivot.column, unknown, unknown, sign / pivot.value};
    };
    substitution.before.clear();
    substitution.gathered.clear();
    substitution.nucleus.clear();
    substitution.after.clear();
    for (const LuEntry& pivot : forward ? row_singletons_ : column_singletons_)
      substitution.before.push_back(step_for(pivot));
    for (int s = 0; s < size; ++s) {
      const Step step = step_for(nucleus[s]);
      substitution.gathered.push_back(step.from);
      substitution.after.push_back({matrix_.places() + largest_nucleus_ + s, step.to, step.vector, sign});
    }
    const std::vector<LuEntry>& last = forward ? column_singletons_ : row_singletons_;
    std::transform(last.rbegin(), last.rend(), std::back_inserter(substitution.after), step_for);
  }
  store_nucleus(size);
}

/// In FTRAN, a term is either a nonbasic column's value, whose column is added to the rows' sums, or a nonbasic row's
/// activity, which is what that row's sum must come to. In BTRAN, rows and columns change roles.
void BasisFactors::solve(Axis axis, std::span<const Term> terms, double tiny, double* point) {
  const Substitution& substitution = substitutions_[static_cast<int>(axis)];
  const bool forward = axis == Axis::kRows;
  const double sign = forward ? 1 : -1;
  own_terms_.clear();
  for (const auto [place, value] : terms) {
    const bool is_own = matrix_.is_row(place) != forward;
    point[place] = is_own ? sign * value : -sign * value;
    if (is_own && value != 0) own_terms_.push_back({place, sign * value});
  }
  std::int64_t work = simd_.add_terms(blocks_.view(), own_terms_.data(), static_cast<int>(own_terms_.size()), point);
  const auto sweep = [&](const BlockedVectors& vectors, const std::vector<Step>& steps) {
    work += simd_.sweep(vectors.view(), steps.data(), static_cast<int>(steps.size()), tiny, point);
  };
  sweep(blocks_, substitution.before);
  double* const scratch = point + matrix_.places();
  std::ranges::transform(substitution.gathered, scratch, [&](int place) { return point[place]; });
  sweep(factors_, substitution.nucleus);
  sweep(blocks_, substitution.after);
  const int used = rules::round_up(static_cast<int>(substitution.gathered.size()), kBlock);
  std::fill_n(scratch, used, 0.0);
  std::fill_n(scratch + largest_nucleus_, used, 0.0);
  for (const auto [place, value] : terms) point[place] = sign * value;
  total_work_ += static_cast<double>(work);
}

}  // namespace denselp::cpu
