cmake_minimum_required(VERSION 3.21)
project(Upwash VERSION 0.1.0 LANGUAGES C DESCRIPTION "Solver for the discrete adjoint RANS equations")

option(UPWASH_TESTS "Build the tests (needs Check)" OFF)
option(UPWASH_BENCHMARKS "Build the programs behind perf/run" OFF)
set(UPWASH_PETSC AUTO CACHE STRING "Build the PETSc plug-in: ON, OFF, or AUTO if PETSc is found")
option(UPWASH_LIKWID "Put likwid markers round the kernels (links likwid, which is GPL-3)" OFF)
option(UPWASH_WERROR "Treat compiler warnings as errors" OFF)
set(UPWASH_SANITIZE "" CACHE STRING "Sanitizers to build with: address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/Dependencies.cmake)
include(cmake/Petsc.cmake)
include(cmake/Layers.cmake)
include(cmake/Sanitizers.cmake)

# Each layer may use only those before it.
foreach(layer kernels mesh/parallel mesh/grid io solver/linear solver/flow solver/adjoint
              solver/case solver/cli)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${layer}/CMakeLists.txt)
    add_subdirectory(${layer})
  endif()
endforeach()

include(cmake/Libraries.cmake)

if(UPWASH_BENCHMARKS OR (UPWASH_TESTS AND NOT UPWASH_SANITIZE))
  add_subdirectory(perf)
endif()
if(UPWASH_TESTS OR UPWASH_BENCHMARKS)
  include(cmake/Python.cmake)
endif()
if(UPWASH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
