#include "integer/open_nodes.hpp"

namespace denselp::integer {
namespace {

/// The rest of the memory is for the open nodes.
constexpr double kStackShare = 0.25;

}  // namespace

OpenNodes::OpenNodes(Node& node, double most_bytes) : node_(node), most_bytes_(most_bytes), root_domain_(node.domain) {
  node.relaxation.save(root_tableau_);
  for (int j = 0; j < node.program.columns(); ++j)
    is_endless_ =
        is_endless_ || (node.program.integer[j] != 0 && std::isinf(node.domain.upper[j] - node.domain.lower[j]));
}

void OpenNodes::push(const Child& child, bool usable) {
  if (depth_ == stack_.size()) stack_.emplace_back();
  Stacked& top = stack_[depth_++];
  top.child = child;
  top.domain = node_.domain;
  top.tableau.clear();
  if (usable && static_cast<double>(depth_ * node_.relaxation.snapshot_bytes()) <= kStackShare * most_bytes_)
    node_.relaxation.save(top.tableau);
}

void OpenNodes::restart_from_root() {
  Domain& domain = node_.domain;
  node_.relaxation.restore(root_tableau_);
  for (int j = 0; j < node_.program.columns(); ++j) {
    if (domain.lower[j] != node_.program.domain.lower[j] || domain.upper[j] != node_.program.domain.upper[j])
      domain.changed.push_back(j);
  }
}

std::optional<Child> OpenNodes::pop() {
  while (depth_ > 0) {
    Stacked& top = stack_[--depth_];
    if (node_.incumbent.prunes(top.child.bound)) continue;
    std::swap(node_.domain, top.domain);
    top.tableau.empty() ? restart_from_root() : node_.relaxation.restore(top.tableau);
    return top.child;
  }
  if (heap_.empty() || node_.incumbent.prunes(heap_.front().child.bound)) {
    heap_.clear();
    return std::nullopt;
  }
  std::pop_heap(heap_.begin(), heap_.end());
  const Shelved lowest = std::move(heap_.back());
  heap_.pop_back();
  heap_bytes_ -= lowest.bytes();
  node_.domain = root_domain_;
  for (const Change change : lowest.changes)
    (change.is_lower ? node_.domain.lower : node_.domain.upper)[change.column] = change.bound;
  restart_from_root();
  return lowest.child;
}

void OpenNodes::shelve() {
  for (; depth_ > 0 && heap_bytes_ < (1 - kStackShare) * most_bytes_; --depth_) {
    const auto& [child, domain, tableau] = stack_[depth_ - 1];
    if (node_.incumbent.prunes(child.bound)) continue;
    Shelved shelved = {child, is_endless_ ? child.depth : 0, shelved_++, {}};
    for (int j = 0; j < node_.program.columns(); ++j) {
      if (node_.program.integer[j] == 0) continue;
      if (domain.lower[j] != root_domain_.lower[j]) shelved.changes.push_back({j, true, domain.lower[j]});
      if (domain.upper[j] != root_domain_.upper[j]) shelved.changes.push_back({j, false, domain.upper[j]});
    }
    heap_bytes_ += shelved.bytes();
    heap_.push_back(std::move(shelved));
    std::push_heap(heap_.begin(), heap_.end());
  }
}

double OpenNodes::lowest_bound() const {
  double lowest = heap_.empty() ? kInfinity : heap_.front().child.bound;
  for (std::size_t k = 0; k < depth_; ++k) lowest = std::min(lowest, stack_[k].child.bound);
  return lowest;
}

}  // namespace denselp::integer
