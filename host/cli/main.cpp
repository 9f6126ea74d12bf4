#include "cli/commands.hpp"

int main(int argc, char** argv) { return denselp::cli::run(argc, argv); }
