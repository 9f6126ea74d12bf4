// OpenMP's threads spin at each barrier, for a time that only an environment variable sets, and every one of them must
// arrive. With other processes on the same cores that costs a time slice for each pivot. These threads give up their
// core as they wait, and nobody waits for one that has not begun.
#include "cpu/threads.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <fstream>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "control_groups.hpp"

namespace denselp::cpu {
namespace {

using Clock = std::chrono::steady_clock;

// Threads do not survive fork(). A forked child is most often one worker of many, and so runs on one thread.
std::atomic<bool> forked{false};
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { forked = true; });

/// The cores that this process's control groups allow, or infinity.
double cpu_quota() {
  const auto share = [](const std::string& quota_file, const std::string& period_file) {
    std::ifstream first(quota_file);
    std::ifstream second(period_file);
    double quota = 0;
    double period = 0;
    return first >> quota && (second.is_open() ? second : first) >> period && quota > 0 ? quota / period : HUGE_VAL;
  };
  double cores = share("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "/sys/fs/cgroup/cpu/cpu.cfs_period_us");
  for (const std::string& folder : control_groups()) cores = std::min(cores, share(folder + "cpu.max", ""));
  return cores;
}

/// One other thread's place in a job.
struct alignas(64) Helper {
  enum State : int { kIdle, kOffered, kWorking, kDismissed };

  std::atomic<int> state{kIdle};
  void (*work)(void*, int) = nullptr;
  void* context = nullptr;

  bool claim() {
    int offered = kOffered;
    return state.compare_exchange_strong(offered, kWorking);
  }

  void serve(int part) {
    constexpr auto kWakefulFor = std::chrono::microseconds(300);  // Longer than the gap between two pivots.
    for (auto worked_at = Clock::now(); state != kDismissed;) {
      if (state == kOffered && claim()) {
        work(context, part);
        state = kIdle;
        worked_at = Clock::now();
      } else if (Clock::now() - worked_at < kWakefulFor) {
        std::this_thread::yield();
      } else {
        state.wait(kIdle);
        worked_at = Clock::now();
      }
    }
  }
};

/// The helpers of one calling thread.
class Crew {
 public:
  Crew() = default;
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() {
    for (const auto& helper : helpers_) {
      helper->state = Helper::kDismissed;
      helper->state.notify_one();
    }
  }

  void run(int parts, void (*work)(void*, int), void* context, Help help) {
    const auto started = Clock::now();
    const bool alone = busy_ || forked || (help == Help::kIfPrompt && started < alone_until_);
    const int helped = alone ? 0 : hire(parts - 1);
    const bool was_busy = std::exchange(busy_, true);
    for (int k = 0; k < helped; ++k) {
      helpers_[k]->work = work;
      helpers_[k]->context = context;
      helpers_[k]->state = Helper::kOffered;
      helpers_[k]->state.notify_one();
    }
    work(context, 0);
    for (int part = 1; part < parts; ++part) {
      if (part <= helped && !helpers_[part - 1]->claim()) continue;
      work(context, part);
      if (part <= helped) helpers_[part - 1]->state = Helper::kIdle;
    }
    busy_ = was_busy;
    if (helped > 0) wait_for(helped, started);
  }

 private:
  /// Returns how many there are, which is fewer if the system refuses a thread.
  int hire(int wanted) {
    try {
      while (std::ssize(helpers_) < wanted) {
        const auto helper = std::make_shared<Helper>();
        std::thread([helper, part = static_cast<int>(helpers_.size()) + 1] { helper->serve(part); }).detach();
        helpers_.push_back(helper);
      }
    } catch (const std::exception&) {
      return static_cast<int>(helpers_.size());
    }
    return wanted;
  }

  void wait_for(int helped, Clock::time_point started) {
    constexpr auto kLate = std::chrono::microseconds(500);
    constexpr int kRestPerWait = 8;
    const auto own_done = Clock::now();
    for (int k = 0; k < helped; ++k) {
      while (helpers_[k]->state != Helper::kIdle) std::this_thread::yield();
    }
    const auto done = Clock::now();
    if (done - own_done > own_done - started + kLate) alone_until_ = done + kRestPerWait * (done - own_done);
  }

  std::vector<std::shared_ptr<Helper>> helpers_;
  Clock::time_point alone_until_;
  bool busy_ = false;
};

}  // namespace

int usable_threads(int requested) {
  constexpr int kMostThreads = 1024;
  if (forked) return 1;
  if (requested > 0) return std::min(requested, kMostThreads);
  static const int allowed = static_cast<int>(std::clamp<double>(std::round(cpu_quota()), 1, kMostThreads));
  return std::min(omp_get_max_threads(), allowed);  // That follows the affinity mask and OMP_NUM_THREADS.
}

void run_parts(int parts, void (*work)(void*, int), void* context, Help help) {
  thread_local Crew crew;
  crew.run(parts, work, context, help);
}

}  // namespace denselp::cpu
