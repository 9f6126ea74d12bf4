find_library(GLPK glpk REQUIRED)

add_executable(denselp-bench-batch versus_glpk.cpp)
target_link_libraries(denselp-bench-batch PRIVATE denselp_static denselp_internal ${GLPK})
