# The module itself is shipped as source; this is the little C that it needs in libupwash.
uw_add_layer(uw_fortran uw_linear)
