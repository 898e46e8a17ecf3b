file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(upwash ${sources})
set_target_properties(upwash PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(upwash PRIVATE
  uw_io $<TARGET_NAME_IF_EXISTS:uw_linear> $<TARGET_NAME_IF_EXISTS:uw_case>)
