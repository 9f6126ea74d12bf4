# The sources of kernels/cuda, compiled as C++ against the stand-in runtime.
find_path(BOOST_INCLUDE_DIR boost/context/fiber.hpp REQUIRED)
find_library(BOOST_CONTEXT boost_context REQUIRED)
find_program(NVCC nvcc)
get_filename_component(toolkit "${NVCC}/../.." ABSOLUTE)
find_path(THRUST_INCLUDE_DIR thrust/version.h HINTS ${toolkit}/include/cccl ${toolkit}/include REQUIRED)

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/kernels/cuda/*.cu)
set(driver_sources ${kernel_sources})
set(without_kernels "/(availability|batch|bulk|cublas|engine|first_order_engine|matrix|resident)[.]cu$")
list(FILTER kernel_sources EXCLUDE REGEX ${without_kernels})
list(FILTER driver_sources INCLUDE REGEX ${without_kernels})
join_by_folder(kernel_sources)
join_by_folder(driver_sources)
set_source_files_properties(${kernel_sources} ${driver_sources} PROPERTIES LANGUAGE CXX)
# ThreadSanitizer's instrumentation reports each load and store to accesses.cpp. It cannot be combined with AddressSanitizer's.
if(DENSELP_SANITIZE OR CMAKE_CROSSCOMPILING) # Those builds run no kernel.
  set_source_files_properties(${kernel_sources} ${driver_sources} PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
else() # The calls of that instrumentation take most of the time, so more optimisation would gain little.
  set_source_files_properties(${kernel_sources} faulty_kernels.cpp PROPERTIES COMPILE_OPTIONS "-O1;-fsanitize=thread")
  set_source_files_properties(${driver_sources} PROPERTIES COMPILE_OPTIONS -O1)
endif()
add_library(denselp_emulator_headers INTERFACE)
target_include_directories(denselp_emulator_headers INTERFACE include)
target_include_directories(denselp_emulator_headers SYSTEM INTERFACE ${THRUST_INCLUDE_DIR})
target_compile_definitions(denselp_emulator_headers INTERFACE THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_link_libraries(denselp_emulator_headers INTERFACE denselp_internal)

add_library(denselp_emulator OBJECT ${kernel_sources} ${driver_sources} accesses.cpp fibers.cpp memory.cpp runtime.cpp)
target_include_directories(denselp_emulator SYSTEM PRIVATE ${BOOST_INCLUDE_DIR})
target_link_libraries(denselp_emulator PUBLIC denselp_emulator_headers ${BOOST_CONTEXT})

add_library(denselp_faulty_kernels OBJECT faulty_kernels.cpp)
target_link_libraries(denselp_faulty_kernels PUBLIC denselp_emulator_headers)

add_denselp_library(denselp_emulated STATIC denselp_emulator)
add_executable(denselp-emulated)
target_link_libraries(denselp-emulated PRIVATE denselp_cli denselp_bench denselp_emulated)
