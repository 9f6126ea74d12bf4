// Takes the emulator's place when the tests run on a real GPU. Those tagged [emulator] need the emulator itself.
#include <stdexcept>

#include "emulator.hpp"

namespace emulator {

void reset(const Settings& /*settings*/) {}

const Counters& counters() { throw std::logic_error("a test that reads the counters must be tagged [emulator]"); }

}  // namespace emulator
