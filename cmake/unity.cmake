# Most of a source's compile time goes on its headers, so the sources of a folder are compiled as one. CMake's own unity
# builds leave out CUDA before version 3.31. The names in the anonymous namespaces of a folder must differ.
option(DENSELP_UNITY "Compile the sources of a folder together" ON)

# Replaces the sources in the list named `variable` by one generated source for each folder.
function(join_by_folder variable)
  if(NOT DENSELP_UNITY)
    return()
  endif()
  set(units)
  foreach(source ${${variable}})
    get_filename_component(source ${source} ABSOLUTE)
    get_filename_component(folder ${source} DIRECTORY)
    get_filename_component(extension ${source} LAST_EXT)
    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
    string(MAKE_C_IDENTIFIER ${folder} unit)
    list(APPEND units ${unit}${extension})
    string(APPEND text_of_${unit}${extension} "#include \"${source}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES units)
  set(joined)
  foreach(unit ${units})
    file(CONFIGURE OUTPUT ${variable}/${unit} CONTENT "${text_of_${unit}}" @ONLY)
    list(APPEND joined ${CMAKE_CURRENT_BINARY_DIR}/${variable}/${unit})
  endforeach()
  set(${variable} ${joined} PARENT_SCOPE)
endfunction()

# The standard headers take about three seconds to read, so a target of many units reads them once, with any others
# that are named. A unit that differs from its target in whether it is optimised must set SKIP_PRECOMPILE_HEADERS.
function(precompile_headers target)
  if(NOT DENSELP_UNITY)
    return()
  endif()
  set(headers algorithm array atomic chrono cmath functional map memory mutex numeric optional span string vector fmt/core.h)
  list(TRANSFORM headers REPLACE ".+" "<\\0>")
  target_precompile_headers(${target} PRIVATE ${headers} ${ARGN})
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fpch-preprocess>) # For ccache.
endfunction()
