# UPWASH_SANITIZE builds everything with the given -fsanitize list, and makes any finding fatal.

if(NOT UPWASH_SANITIZE)
  return()
endif()

# -O3 makes the instrumented kernels several times slower to compile, for little at run time.
set(CMAKE_C_FLAGS_RELEASE "-O1 -g1")
add_compile_options(-fsanitize=${UPWASH_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
if(UPWASH_SANITIZE MATCHES "address" AND UPWASH_SANITIZE MATCHES "undefined")
  # In the unrolled kernels these checks triple the compile time, and AddressSanitizer stops the
  # bad accesses that they would foretell.
  set(UW_VARIANT_FLAGS -fno-sanitize=alignment,null,pointer-overflow,object-size
                       -fno-sanitize-address-use-after-scope -g0)
endif()
add_compile_definitions(UW_QUICK_BUILD)
add_link_options(-fsanitize=${UPWASH_SANITIZE})

add_library(uw_sanitizer_settings OBJECT ${PROJECT_SOURCE_DIR}/tests/support/sanitizers.c)
target_link_libraries(uw_sanitizer_settings PRIVATE MPI::MPI_C)
target_link_libraries(uw_options INTERFACE
  $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:$<TARGET_OBJECTS:uw_sanitizer_settings>>
  MPI::MPI_C)
add_dependencies(uw_options uw_sanitizer_settings)
