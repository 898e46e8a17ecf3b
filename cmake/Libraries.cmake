# The libraries that users link, each made of the objects of some layers.

# The files and flags behind imported targets, so that an installed static library needs no search.
function(uw_flatten result)
  set(flat "")
  foreach(item ${ARGN})
    if(NOT TARGET ${item})
      list(APPEND flat ${item})
      continue()
    endif()
    get_target_property(location ${item} IMPORTED_LOCATION)
    get_target_property(links ${item} INTERFACE_LINK_LIBRARIES)
    if(location)
      list(APPEND flat ${location})
    endif()
    if(links)
      uw_flatten(links ${links})
      list(APPEND flat ${links})
    endif()
  endforeach()
  set(${result} ${flat} PARENT_SCOPE)
endfunction()

# uw_add_library(<name> <exported name> <layers>...)
# Makes lib<name>.so and lib<name>.a, as Upwash::<exported name> and Upwash::<exported name>_static.
function(uw_add_library name exported)
  set(objects "")
  set(headers "")
  set(needs "")
  foreach(layer ${ARGN})
    list(APPEND objects $<TARGET_OBJECTS:${layer}>)
    get_target_property(folder ${layer} SOURCE_DIR)
    if(EXISTS ${folder}/include)
      list(APPEND headers ${folder}/include)
    endif()
    get_target_property(links ${layer} LINK_LIBRARIES)
    list(FILTER links EXCLUDE REGEX "^(uw_|MPI::)")
    list(APPEND needs ${links})
  endforeach()
  list(REMOVE_DUPLICATES needs)
  uw_flatten(needs ${needs} OpenMP::OpenMP_C m)

  add_library(${name}_shared SHARED ${objects})
  add_library(${name}_static STATIC ${objects})
  foreach(target ${name}_shared ${name}_static)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C
      UW_HEADERS "${headers}" UW_NEEDS "${needs}"
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
      ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
    target_include_directories(${target} INTERFACE "$<BUILD_INTERFACE:${headers}>")
    target_link_libraries(${target} PUBLIC MPI::MPI_C PRIVATE ${needs})
    # mpi.h would otherwise bring its C++ bindings into C++ callers, which then fail to link.
    target_compile_definitions(${target} INTERFACE
      $<$<COMPILE_LANGUAGE:CXX>:OMPI_SKIP_MPICXX$<SEMICOLON>MPICH_SKIP_MPICXX>)
  endforeach()

  # Before 1.0 a minor release may change the binary interface.
  set_target_properties(${name}_shared PROPERTIES EXPORT_NAME ${exported}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  set_target_properties(${name}_static PROPERTIES EXPORT_NAME ${exported}_static)
  if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    target_link_options(${name}_shared PRIVATE LINKER:--as-needed LINKER:-Bsymbolic-functions
      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
  endif()
  add_library(Upwash::${exported} ALIAS ${name}_shared)
  add_library(Upwash::${exported}_static ALIAS ${name}_static)
  set(UW_LIBRARIES ${UW_LIBRARIES} ${name} PARENT_SCOPE)
endfunction()

set(UW_LIBRARIES "")
set(linear_layers uw_kernels uw_parallel uw_linear uw_fortran)
uw_add_library(upwash upwash ${linear_layers})
if(NOT UPWASH_LINEAR_ONLY)
  uw_add_library(upwash_case case ${linear_layers} uw_grid uw_io uw_flow uw_adjoint uw_case)
endif()

set(Upwash_FORTRAN_SOURCE ${PROJECT_SOURCE_DIR}/solver/bindings/fortran/upwash.f90
    CACHE INTERNAL "The Fortran module, to compile with the caller's sources")
