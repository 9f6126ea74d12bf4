file(GLOB_RECURSE host_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER host_sources EXCLUDE REGEX "^cli/")
set(json_sources io/batch_writer.cpp io/solution_json.cpp) # Most of their code is the JSON library's.
list(REMOVE_ITEM host_sources ${json_sources})
join_by_folder(host_sources)
join_by_folder(json_sources)
add_library(denselp_host OBJECT ${host_sources} ${json_sources})
precompile_headers(denselp_host)
set_source_files_properties(${json_sources} PROPERTIES COMPILE_OPTIONS -O1)
target_link_libraries(denselp_host PUBLIC denselp_internal ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA ${LIBZIP} ${GMP} PRIVATE nlohmann_json::nlohmann_json)

if(DENSELP_SANITIZE) # Optimising the instrumented readers takes minutes, and their tests take seconds.
  set(readers ${host_sources} ${json_sources})
  list(FILTER readers INCLUDE REGEX "host_io[.]cpp$|^io/")
  set_source_files_properties(${readers} PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
endif()

# The library, on a given device layer: the CUDA engines, their stand-in, or the same sources on the emulator.
function(add_denselp_library name kind device)
  add_library(${name} ${kind} ${DENSELP_SIMD_OBJECTS})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_link_libraries(${name} PRIVATE denselp_host denselp_kernels ${device})
endfunction()
add_denselp_library(denselp_static STATIC denselp_device) # For our own programs, which use its internals.

# A shared library that exports the symbols which match `patterns`, and nothing of the standard library's.
function(add_shared_denselp name soversion patterns)
  add_denselp_library(${name} SHARED denselp_device)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/${name}.map)
  file(CONFIGURE OUTPUT ${script} CONTENT "{ global: ${patterns}; local: *; };\n")
  target_link_options(${name} PRIVATE LINKER:--version-script=${script})
  set_target_properties(${name} PROPERTIES SOVERSION ${soversion} LINK_DEPENDS ${script})
endfunction()
add_shared_denselp(denselp ${abi_version} "denselp_*;_ZN7denselp*;_ZNK7denselp*;_ZT?N7denselp*")
add_library(denselp::denselp ALIAS denselp)
# The C API alone keeps the soname libdenselp.so.0 for good, so that compiled C programs outlive changes in C++.
add_shared_denselp(denselp_c 0 "denselp_*")
set_target_properties(denselp_c PROPERTIES OUTPUT_NAME denselp EXPORT_NAME c LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/c)
add_library(denselp::c ALIAS denselp_c)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/run[.]cpp$") # It is mostly CLI11's code, which nothing else needs.
join_by_folder(cli_sources)
add_library(denselp_cli OBJECT ${cli_sources} cli/run.cpp)
target_link_libraries(denselp_cli PRIVATE denselp_bench CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(denselp_cli PRIVATE -O1) # It only parses and prints, and gains nothing from more.

add_executable(denselp_program)
set_target_properties(denselp_program PROPERTIES OUTPUT_NAME denselp)
target_link_libraries(denselp_program PRIVATE denselp_cli denselp_bench denselp_static)
