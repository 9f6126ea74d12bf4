// Takes the emulator's place when the tests run on a real GPU. Those tagged [emulator] need the emulator itself.
#include <stdexcept>

#include "emulator.hpp"

namespace emulator {

void reset(const Settings& /*settings*/) {}

void release_kept() {}
std::size_t bytes_allocated() { throw std::logic_error("a test that reads the memory must be tagged [emulator]"); }

const Counters& counters() { throw std::logic_error("a test that reads the counters must be tagged [emulator]"); }

}  // namespace emulator
