foreach(name box airfoil extrude refine)
  uw_add_test(${name} uw_grid SOURCES audit.c)
endforeach()

add_test(NAME generate.commands
  COMMAND ${UPWASH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/commands_test.py ${PROJECT_BINARY_DIR})
set_tests_properties(generate.commands PROPERTIES
  TIMEOUT 300 LABELS python ENVIRONMENT "${UW_TEST_ENVIRONMENT};OMP_NUM_THREADS=1")
