# The CUDA engines, as the target denselp_device.
set(DENSELP_CUDA_ARCHITECTURES "" CACHE STRING "Compute capabilities to build for; empty means 75 to 120")
set(architectures ${DENSELP_CUDA_ARCHITECTURES})
if(NOT architectures)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  foreach(architecture 75 80 86 89 90 100 120)
    if(known MATCHES "sm_${architecture}\n")
      list(APPEND architectures ${architecture})
    endif()
  endforeach()
endif()
# Machine code for each, and PTX for the newest, which later GPUs compile.
list(GET architectures -1 newest)
list(TRANSFORM architectures APPEND -real)
set(CMAKE_CUDA_ARCHITECTURES ${architectures} ${newest}-virtual)

enable_language(CUDA)
find_package(CUDAToolkit 12.4 REQUIRED)

file(GLOB cuda_sources CONFIGURE_DEPENDS kernels/cuda/*.cu)
add_library(denselp_device OBJECT ${cuda_sources} kernels/cuda/cublas_loader.cpp)
set_target_properties(denselp_device PROPERTIES CUDA_STANDARD 20 CUDA_RUNTIME_LIBRARY None)
if(CMAKE_VERSION VERSION_LESS 3.25.2) # These do not know nvcc's flag for C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
endif()
# A register spill fails the build.
target_compile_options(denselp_device PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:--fmad=false;-Xptxas=--warn-on-spills,--warning-as-error>")
target_include_directories(denselp_device PRIVATE kernels/cuda/platform)
target_include_directories(denselp_device SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
find_library(DENSELP_CUDART cudart_static HINTS ${CUDAToolkit_LIBRARY_DIR} REQUIRED)
target_compile_definitions(denselp_device PRIVATE DENSELP_CUDA_LIBRARY_DIR="${CUDAToolkit_LIBRARY_DIR}")
target_link_libraries(denselp_device PUBLIC denselp_internal ${DENSELP_CUDART} ${CMAKE_DL_LIBS} rt pthread)
