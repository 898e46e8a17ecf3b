pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

add_library(uw_test_support STATIC support/harness.c)
target_link_libraries(uw_test_support PUBLIC uw_parallel PkgConfig::CHECK)

# Open MPI needs leave to run as root and on more ranks than cores; other launchers ignore these.
set(UW_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1)

# uw_add_test(<name> <library> [RUNS <ranks>x<threads>...] [SOURCES <file>...] [TIMEOUT <seconds>])
# Builds <name>_test.c and runs it once per layout (default 1x1), as <folder>.<name>.<layout>.
function(uw_add_test name library)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "" "TIMEOUT" "RUNS;SOURCES")
  if(NOT ARG_RUNS)
    set(ARG_RUNS 1x1)
  endif()
  if(NOT ARG_TIMEOUT)
    set(ARG_TIMEOUT 300)
  endif()
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  set(target test_${folder}_${name})
  add_executable(${target} ${name}_test.c ${ARG_SOURCES})
  target_link_libraries(${target} PRIVATE ${library} uw_test_support)
  foreach(run ${ARG_RUNS})
    string(REPLACE x ";" layout ${run})
    list(GET layout 0 ranks)
    list(GET layout 1 threads)
    set(launch "")
    if(ranks GREATER 1)
      set(launch ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks})
    endif()
    add_test(NAME ${folder}.${name}.${run} COMMAND ${launch} $<TARGET_FILE:${target}>)
    math(EXPR cores "${ranks} * ${threads}")
    set_tests_properties(${folder}.${name}.${run} PROPERTIES
      TIMEOUT ${ARG_TIMEOUT} SKIP_RETURN_CODE 77 PROCESSORS ${cores}
      ENVIRONMENT "${UW_TEST_ENVIRONMENT};OMP_NUM_THREADS=${threads}")
  endforeach()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder ${folders})
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
