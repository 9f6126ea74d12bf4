#include "cuda/engine.hpp"
namespace denselp::cuda {
std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView&, int) { return nullptr; }
}  // namespace denselp::cuda
