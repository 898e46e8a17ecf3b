uw_add_layer(uw_io uw_grid ZLIB::ZLIB PkgConfig::INIH PkgConfig::JANSSON)
