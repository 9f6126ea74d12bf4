add_subdirectory(emulator)

find_package(Catch2 REQUIRED)
find_library(GMP gmp REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp support/*.cpp fuzz/parsers.cpp)
add_executable(denselp-tests ${test_sources})
target_compile_options(denselp-tests PRIVATE -O1)
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=all) # It is all Catch2's code.
target_link_libraries(denselp-tests PRIVATE denselp_emulated denselp_emulator_headers Catch2::Catch2 ${GLPK} ${GMP} ${LIBZIP})

# The emulator's fibers and fault handler are foreign to AddressSanitizer, so only the CPU tests run under it.
foreach(tag cpu-kernels cpu-solve cpu-batch hard api reader cuda-hard cuda-faults cuda-kernels cuda-solve cuda-batch emulator)
  add_test(NAME ${tag} COMMAND denselp-tests "[${tag}]")
  if(NOT tag MATCHES "cuda|emulator")
    set_tests_properties(${tag} PROPERTIES LABELS sanitize)
  endif()
endforeach()
set_tests_properties(hard cuda-solve PROPERTIES COST 1000) # The longest start first.
