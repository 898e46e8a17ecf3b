file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(upwash ${sources})
set_target_properties(upwash PROPERTIES EXPORT_NAME program
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(upwash PRIVATE uw_case)
add_executable(Upwash::program ALIAS upwash)
