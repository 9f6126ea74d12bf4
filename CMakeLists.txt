cmake_minimum_required(VERSION 3.22)
project(denselp VERSION 0.1.0 DESCRIPTION "A dense-tableau simplex solver for linear programs" LANGUAGES CXX)

option(DENSELP_CUDA "Build the CUDA engines if nvcc is found" ON)
option(DENSELP_TESTS "Build the tests, the emulator and the benchmarks" OFF)
option(DENSELP_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Compensated sums break if the compiler fuses a product into a sum; the code asks for each fused operation it wants.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-restrict;-ffp-contract=off;-fno-math-errno>")
if(DENSELP_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

add_library(denselp_internal INTERFACE)
target_include_directories(denselp_internal INTERFACE include host kernels)
target_link_libraries(denselp_internal INTERFACE fmt::fmt)

add_subdirectory(kernels)
add_subdirectory(host)

if(DENSELP_TESTS)
  enable_testing()
  add_subdirectory(bench)
  add_subdirectory(tests)
endif()
