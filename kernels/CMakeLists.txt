uw_add_layer(uw_kernels PkgConfig::HWLOC LAPACK::LAPACK)
target_compile_definitions(uw_kernels PRIVATE UW_VERSION_STRING="${PROJECT_VERSION}")
