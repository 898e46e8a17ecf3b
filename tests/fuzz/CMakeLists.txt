# Every build compiles the entry point, so that it keeps up with the parsers.
add_library(uw_fuzz_entry OBJECT fuzz.c)
target_link_libraries(uw_fuzz_entry PUBLIC uw_case)

if(UPWASH_SANITIZE MATCHES fuzzer-no-link)
  # These hold no parser, and their kernels take minutes to compile with instrumentation.
  foreach(layer uw_kernels uw_linear uw_flow uw_adjoint)
    target_compile_options(${layer} PRIVATE -O0 -g0 -fno-sanitize=all)
  endforeach()
  add_executable(fuzz)
  target_link_libraries(fuzz PRIVATE uw_fuzz_entry)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
endif()
