#pragma once

#include "io/file_model.hpp"

namespace denselp::cli {

/// The model that a command names, in whichever storage suits it: an MPS, LP or .npz file. It prints the reader's
/// warnings.
io::FileModel load_model(const std::string& path, const ReadOptions& options);

}  // namespace denselp::cli
