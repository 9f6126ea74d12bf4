add_subdirectory(emulator)

find_package(Catch2 REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(denselp-tests ${test_sources} fuzz/parsers.cpp)
target_compile_options(denselp-tests PRIVATE -O1)
target_include_directories(denselp-tests PRIVATE .)
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all) # It is all Catch2's code.
target_link_libraries(denselp-tests PRIVATE denselp_bench denselp_emulated denselp_emulator_headers Catch2::Catch2 ${GLPK} ${GMP} ${LIBZIP})

# The emulator's fibers and fault handler are foreign to AddressSanitizer, so the tests tagged [gpu] stay out of its build.
include(Catch)
if(DENSELP_SANITIZE)
  catch_discover_tests(denselp-tests TEST_SPEC "~[gpu]~[.]")
else()
  catch_discover_tests(denselp-tests)
endif()
if(COMMAND add_spill_tests)
  add_spill_tests()
endif()
