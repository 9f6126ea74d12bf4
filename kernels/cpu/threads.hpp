#pragma once

namespace denselp::cpu {

/// The threads to use when `requested` are allowed; 0 allows every core, within the container's CPU quota.
int usable_threads(int requested);

/// Whether a job goes on alone for a while after the other threads have kept the caller waiting. A job that hands out
/// its own work as it goes loses nothing by a slow thread, and is kAlways.
enum class Help { kIfPrompt, kAlways };

/// Calls `work(context, part)` for each part from 0 to `parts` - 1, and returns when all are done. Part 0 is the
/// caller's, and so is any part that no other thread has begun by then. `work` may not throw.
void run_parts(int parts, void (*work)(void* context, int part), void* context, Help help = Help::kIfPrompt);

/// Runs `work(thread)` on each of `threads` threads, for work that they take as they go. Thread 0 is the caller.
template <class Work>
void on_threads(int threads, Work& work) {
  run_parts(
      threads, [](void* context, int part) { (*static_cast<Work*>(context))(part); }, &work, Help::kAlways);
}

}  // namespace denselp::cpu
