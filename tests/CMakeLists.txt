add_subdirectory(emulator)

find_package(Catch2 REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
list(FILTER test_sources EXCLUDE REGEX "/emulator/|/main[.]cpp$")
join_by_folder(test_sources)
add_library(denselp_tests OBJECT ${test_sources} support/main.cpp fuzz/parsers.cpp)
target_compile_options(denselp_tests PUBLIC -O1 ${without_pointer_checks})
if(DENSELP_SANITIZE) # Optimising instrumented test cases takes far longer than running them.
  set(cases ${test_sources})
  list(FILTER cases EXCLUDE REGEX "support[^/]*$|/support/")
  set_source_files_properties(${cases} PROPERTIES COMPILE_OPTIONS -O0)
endif()
target_include_directories(denselp_tests PUBLIC .)
target_link_libraries(denselp_tests PUBLIC denselp_bench denselp_emulator_headers Catch2::Catch2 ${GLPK} ${GMP} ${LIBZIP})
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all") # It is all Catch2's code.
add_executable(denselp-tests emulator/emulator_test.cpp)
target_link_libraries(denselp-tests PRIVATE denselp_tests denselp_bench denselp_emulated denselp_faulty_kernels)
if(DENSELP_CUDA AND CMAKE_CUDA_COMPILER) # The same tests on a real GPU, for ./dev gpu.
  add_executable(denselp-gpu-tests emulator/on_hardware.cpp)
  target_link_libraries(denselp-gpu-tests PRIVATE denselp_tests denselp_bench denselp_static)
endif()

# The emulator's fibers and fault handler are foreign to AddressSanitizer, so the tests tagged [gpu] stay out of its build.
include(Catch)
if(DENSELP_SANITIZE)
  catch_discover_tests(denselp-tests TEST_SPEC "~[gpu]~[.]")
else()
  catch_discover_tests(denselp-tests TEST_SPEC "~[long]~[.]")
  catch_discover_tests(denselp-tests TEST_SPEC "[long]" TEST_LIST long_tests PROPERTIES LABELS long)
endif()
