foreach(name box airfoil extrude refine)
  uw_add_test(${name} uw_grid SOURCES audit.c)
endforeach()
