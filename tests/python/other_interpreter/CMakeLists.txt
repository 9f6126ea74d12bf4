# The Python package for a second interpreter, on the library that the main build has made.
cmake_minimum_required(VERSION 3.22)
project(denselp_for_other_interpreter CXX)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_UNITY_BUILD ON)
get_filename_component(root ../../.. ABSOLUTE)
include(${root}/build/denselp-static.cmake)
add_subdirectory(${root}/python bindings)
