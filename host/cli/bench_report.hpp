#pragma once

#include "bench/hardware.hpp"
#include "bench/measure.hpp"

namespace denselp::cli {

using Measurements = std::vector<bench::Measurement>;

std::string bench_text(const bench::Hardware& hardware, const Measurements& measurements);
std::string bench_json(const bench::Hardware& hardware, const Measurements& measurements);
/// Time against size, with a panel for each family.
std::string bench_chart(const bench::Hardware& hardware, const Measurements& measurements);

/// The measurements of each family or file, by growing size, and its title.
std::vector<std::pair<std::string, Measurements>> by_series(const Measurements& measurements);

}  // namespace denselp::cli
