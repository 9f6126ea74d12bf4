#include "rules/ratio_test.hpp"

#include "cpu/simd/pivot_vector_reader.hpp"

namespace denselp::cpu::DENSELP_TARGET {

void ratio_test(const TableauView& tableau, const Workspace& work) {
  const Axis priced = rules::priced_axis(tableau.state->mode);
  const int count = rules::variables_of(tableau, other(priced)).count;
  const int candidate = rules::pivot_index(tableau.state->pivot, priced);
  if (work.factored != nullptr) {
    read_factored(tableau, work, other(priced), candidate);
  } else {
    const PivotVectorReader reader(tableau, work, other(priced), candidate);
    in_parallel(work.iteration_threads, [&](Share share) {
      const int begin = share.begin(count, kSketchBlock);
      const int end = share.end(count, kSketchBlock);
      if (begin < end) reader.read(begin, end);
    });
  }
  rules::ratio_test(VectorTeam(), tableau);
}

}  // namespace denselp::cpu::DENSELP_TARGET
