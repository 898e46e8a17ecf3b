# The programs behind perf/run. They land in build/perf/.
add_custom_target(benchmarks)

function(uw_add_benchmark name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LINK")
  list(TRANSFORM ARG_SOURCES PREPEND programs/)
  add_executable(${name} programs/${name}.c ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE uw_options ${ARG_LINK})
  add_dependencies(benchmarks ${name})
endfunction()

if(TARGET uw_petsc)
  uw_add_benchmark(petsc_solve SOURCES petsc_system.c petsc_partition.c LINK uw_petsc uw_parallel)
endif()
