# The one library that the Python package loads. `pip install` copies it into the package.
add_library(upwash_python MODULE bridge.c)
target_link_libraries(upwash_python PRIVATE uw_options upwash_case_shared)
set_target_properties(upwash_python PROPERTIES SUFFIX .so C_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib BUILD_RPATH_USE_ORIGIN ON)
