# What `denselp bench` and `denselp selftest` run. It is part of the program, and not of the library.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
join_by_folder(sources)
add_library(denselp_bench OBJECT ${sources})
target_include_directories(denselp_bench PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(denselp_bench PUBLIC denselp_internal)

if(DENSELP_TESTS)
  find_library(GLPK glpk REQUIRED)
  add_executable(denselp-bench-batch drivers/versus_glpk.cpp)
  target_link_libraries(denselp-bench-batch PRIVATE denselp_bench denselp_static ${GLPK})
endif()
