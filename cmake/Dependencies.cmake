# Finds the outside libraries and offers each as an imported target.
find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(LAPACK REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HWLOC REQUIRED IMPORTED_TARGET hwloc)
include(${CMAKE_CURRENT_LIST_DIR}/Scotch.cmake)

if(NOT UPWASH_LINEAR_ONLY)
  find_package(ZLIB REQUIRED)
  pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
  pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
endif()
