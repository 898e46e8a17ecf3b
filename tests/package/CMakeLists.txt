# Sanitized libraries work only in sanitized programs.
if(UPWASH_SANITIZE)
  return()
endif()
foreach(group Installed Fetched)
  string(TOLOWER ${group} name)
  add_test(NAME package.${name} COMMAND ${UPWASH_PYTHON}
    ${CMAKE_CURRENT_SOURCE_DIR}/package_test.py ${PROJECT_BINARY_DIR} ${group})
  set_tests_properties(package.${name} PROPERTIES
    TIMEOUT 900 LABELS long COST 30 ENVIRONMENT "${UW_TEST_ENVIRONMENT};OMP_NUM_THREADS=1")
endforeach()
