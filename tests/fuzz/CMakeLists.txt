# The parsers under libFuzzer, which needs clang. Other builds only compile the entry point.
add_library(denselp_fuzz_entry OBJECT entry.cpp)
if(DENSELP_FUZZ)
  add_executable(denselp-fuzz parsers.cpp)
  target_link_libraries(denselp-fuzz PRIVATE denselp_fuzz_entry denselp_static denselp_internal)
  target_link_options(denselp-fuzz PRIVATE -fsanitize=fuzzer)
endif()
