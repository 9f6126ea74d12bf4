# Each example checks its own answer, and so is a test too.
foreach(name transportation assignment min_cost_flow spanning_tree cutting_planes)
  add_executable(example-${name} ${name}.cpp)
  target_link_libraries(example-${name} PRIVATE denselp::denselp)
  add_test(NAME example-${name} COMMAND example-${name})
endforeach()
