#include "denselp/batch.hpp"
#include "denselp/io.hpp"
#include "denselp/ranging.hpp"
#include "denselp/sparse.hpp"
#include "support/catch.hpp"

namespace denselp {
namespace {

template <class... Types>
std::vector<std::size_t> sizes_of() {
  return {sizeof(Types)...};
}

// Fields are only ever appended, so a change of layout shows in a size unless it fits the padding. If this test fails
// and the present number has been released, raise DENSELP_ABI_VERSION, and then bring these up to date.
TEST_CASE("The soname changes with the public layouts") {
#if defined(__x86_64__) && defined(__GLIBCXX__)
  REQUIRE(DENSELP_ABI_VERSION == 3);
  REQUIRE(sizes_of<ModelView, Model, SparseModelView, SparseModel, Options, Progress, TraceStep, Result, Verdict,
                   Ranging, ReadOptions, BatchView, BatchOutput, BatchResult, BatchOptions, BatchSummary>() ==
          std::vector<std::size_t>{136, 272, 192, 352, 216, 64, 224, 488, 64, 128, 24, 400, 88, 168, 280, 64});
#else
  SUCCEED("the sizes are recorded for x86-64 with libstdc++");
#endif
}

}  // namespace
}  // namespace denselp
