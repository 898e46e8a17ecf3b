# The libraries that users link, each made of the objects of some layers.

# uw_add_library(<name> <exported name> <layers>...)
# Makes lib<name>.so and lib<name>.a, as Upwash::<exported name> and Upwash::<exported name>_static.
function(uw_add_library name exported)
  set(objects "")
  set(headers "")
  set(needs OpenMP::OpenMP_C m)
  foreach(layer ${ARGN})
    if(NOT TARGET ${layer})
      continue()
    endif()
    list(APPEND objects $<TARGET_OBJECTS:${layer}>)
    get_target_property(folder ${layer} SOURCE_DIR)
    if(EXISTS ${folder}/include)
      list(APPEND headers $<BUILD_INTERFACE:${folder}/include>)
    endif()
    get_target_property(links ${layer} LINK_LIBRARIES)
    list(FILTER links EXCLUDE REGEX "^uw_")
    list(APPEND needs ${links})
  endforeach()
  list(REMOVE_DUPLICATES needs)

  add_library(${name}_shared SHARED ${objects})
  add_library(${name}_static STATIC ${objects})
  foreach(target ${name}_shared ${name}_static)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
      ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
    target_include_directories(${target} INTERFACE ${headers})
    target_link_libraries(${target} PUBLIC MPI::MPI_C)
  endforeach()

  # Before 1.0 a minor release may change the binary interface.
  set_target_properties(${name}_shared PROPERTIES EXPORT_NAME ${exported}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_link_libraries(${name}_shared PRIVATE ${needs})
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    target_link_options(${name}_shared PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions
      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  endif()

  set_target_properties(${name}_static PROPERTIES EXPORT_NAME ${exported}_static)
  target_link_libraries(${name}_static PRIVATE ${needs})

  add_library(Upwash::${exported} ALIAS ${name}_shared)
  add_library(Upwash::${exported}_static ALIAS ${name}_static)
endfunction()

set(linear_layers uw_kernels uw_parallel uw_linear)
uw_add_library(upwash upwash ${linear_layers})
uw_add_library(upwash_case case ${linear_layers} uw_grid uw_io uw_flow uw_adjoint uw_case)
