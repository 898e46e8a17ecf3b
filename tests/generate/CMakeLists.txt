uw_add_test(box uw_grid SOURCES audit.c)
