# Holds its own copy of the solver, and exports only the function that PETSc looks for.
add_library(upwash_petsc MODULE plugin.c rows.c)
set_target_properties(upwash_petsc PROPERTIES C_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_link_libraries(upwash_petsc PRIVATE uw_linear uw_petsc)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  target_link_options(upwash_petsc PRIVATE LINKER:--exclude-libs,ALL)
endif()
