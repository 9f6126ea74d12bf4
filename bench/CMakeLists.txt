find_library(GLPK glpk REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CLP REQUIRED IMPORTED_TARGET clp)

add_executable(denselp-bench versus_clp.cpp)
target_link_libraries(denselp-bench PRIVATE denselp_static denselp_internal PkgConfig::CLP)

add_executable(denselp-bench-batch versus_glpk.cpp)
target_link_libraries(denselp-bench-batch PRIVATE denselp_static denselp_internal ${GLPK})
