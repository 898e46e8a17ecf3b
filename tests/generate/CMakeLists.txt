foreach(name box airfoil refine)
  uw_add_test(${name} uw_grid SOURCES audit.c)
endforeach()
