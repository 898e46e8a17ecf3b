if(TARGET benchmarks)
  add_test(NAME perf.benchmarks COMMAND ${UPWASH_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/perf_test.py)
  set_tests_properties(perf.benchmarks PROPERTIES TIMEOUT 900 LABELS long COST 30 ENVIRONMENT
    "${UW_TEST_ENVIRONMENT};PYTHONPATH=${PROJECT_SOURCE_DIR}/perf;UPWASH_BUILD=${PROJECT_BINARY_DIR}")
endif()
