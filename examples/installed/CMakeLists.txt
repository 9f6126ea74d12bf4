# A project of its own, built against an installed denselp.
cmake_minimum_required(VERSION 3.22)
project(uses_denselp C CXX)

find_package(denselp 0.1 REQUIRED)

add_executable(from_c from_c.c)
target_link_libraries(from_c PRIVATE denselp::denselp)
add_executable(transportation ../transportation.cpp)
target_link_libraries(transportation PRIVATE denselp::denselp)
