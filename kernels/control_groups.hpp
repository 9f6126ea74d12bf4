#pragma once

#include <fstream>
#include <string>
#include <vector>

namespace denselp {

/// The folders of this process's control group (version 2) and of those above it, each ending in a slash.
inline std::vector<std::string> control_groups() {
  std::vector<std::string> folders;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::")) continue;
    for (std::string path = line.substr(3) + "/"; !path.empty(); path.resize(path.rfind('/', path.size() - 2) + 1)) {
      folders.push_back("/sys/fs/cgroup" + path);
      if (path.size() == 1) break;
    }
  }
  return folders;
}

}  // namespace denselp
