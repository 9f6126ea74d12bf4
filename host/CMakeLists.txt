file(GLOB host_sources CONFIGURE_DEPENDS bench/*.cpp core/*.cpp io/*.cpp)
add_library(denselp_host OBJECT ${host_sources})
target_link_libraries(denselp_host PUBLIC denselp_internal ZLIB::ZLIB ${LIBZIP} PRIVATE nlohmann_json::nlohmann_json)

# The library, on a given device layer: the CUDA engines, their stand-in, or the same sources on the emulator.
function(add_denselp_library name kind device)
  add_library(${name} ${kind} ${DENSELP_SIMD_OBJECTS})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_link_libraries(${name} PRIVATE denselp_host denselp_kernels ${device})
endfunction()
add_denselp_library(denselp_static STATIC denselp_device) # For our own programs, which use its internals.
add_denselp_library(denselp SHARED denselp_device)
set_target_properties(denselp PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_options(denselp PRIVATE LINKER:--exclude-libs,ALL)
add_library(denselp::denselp ALIAS denselp)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(denselp_cli OBJECT ${cli_sources})
target_compile_definitions(denselp_cli PRIVATE DENSELP_VERSION="${PROJECT_VERSION}")
target_link_libraries(denselp_cli PRIVATE denselp_internal CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(cli/run.cpp PROPERTIES COMPILE_OPTIONS -O1)

add_executable(denselp_program)
set_target_properties(denselp_program PROPERTIES OUTPUT_NAME denselp)
target_link_libraries(denselp_program PRIVATE denselp_cli denselp_static)
