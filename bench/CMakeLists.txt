find_library(GLPK glpk REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)

add_library(denselp_families OBJECT families.cpp)
target_include_directories(denselp_families PUBLIC .)
target_link_libraries(denselp_families PUBLIC denselp_internal)

add_executable(denselp-bench versus_clp.cpp)
target_link_libraries(denselp-bench PRIVATE denselp denselp_families PkgConfig::CLP)

add_executable(denselp-bench-batch versus_glpk.cpp)
target_link_libraries(denselp-bench-batch PRIVATE denselp denselp_families ${GLPK})
