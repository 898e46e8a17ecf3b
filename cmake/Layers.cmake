# How a folder becomes a target, and how one source is compiled once per instruction set.

add_library(uw_options INTERFACE)
target_compile_features(uw_options INTERFACE c_std_17)
target_compile_definitions(uw_options INTERFACE _GNU_SOURCE)
target_include_directories(uw_options INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_options(uw_options INTERFACE
  -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -fno-math-errno
  $<$<BOOL:${UPWASH_WERROR}>:-Werror>)
# A parent project that names no build type would otherwise get unoptimised kernels.
target_compile_options(uw_options INTERFACE $<$<CONFIG:>:-O3>)
target_link_libraries(uw_options INTERFACE OpenMP::OpenMP_C m)

# uw_add_layer(<target> <libraries>...)
# Makes a static library of the folder's sources, and those of its subfolders except `variants`.
function(uw_add_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
  list(FILTER sources EXCLUDE REGEX "(^|/)variants/")
  add_library(${target} STATIC ${sources})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(${target} PUBLIC uw_options ${ARGN})
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
  endif()
endfunction()

set(UW_ISAS portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND UW_ISAS avx2 avx512)
endif()
set(UW_FLAGS_portable "")
set(UW_FLAGS_avx2 -mavx2 -mfma)
set(UW_FLAGS_avx512 -mavx2 -mfma -mavx512f -mavx512vl -mavx512dq -mavx512bw)

# uw_add_variant(<target> <source> <name> [DEFINE <macro=value>...] [FLAGS <option>...])
# Compiles <source> into <target> once more, with UW_VARIANT defined as <name>.
function(uw_add_variant target source name)
  cmake_parse_arguments(PARSE_ARGV 3 ARG "" "" "DEFINE;FLAGS")
  get_filename_component(stem ${source} NAME_WE)
  set(wrapper ${CMAKE_CURRENT_BINARY_DIR}/variants/${stem}_${name}.c)
  file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/${source})
  file(CONFIGURE OUTPUT ${wrapper}
       CONTENT "#include \"${path}\" // NOLINT(bugprone-suspicious-include)\n")
  target_sources(${target} PRIVATE ${wrapper})
  set(options ${ARG_FLAGS} ${UW_VARIANT_FLAGS})
  if(UW_UNWATCHED_VARIANTS AND name MATCHES "${UW_UNWATCHED_VARIANTS}")
    list(APPEND options -Og -g0 -fno-sanitize=all)
  endif()
  set_source_files_properties(${wrapper} PROPERTIES
    COMPILE_DEFINITIONS "UW_VARIANT=${name};${ARG_DEFINE}" COMPILE_OPTIONS "${options}")
endfunction()

# uw_add_isa_variants(<target> <source>... [FLAGS <option>...]): one variant of each source per instruction set.
function(uw_add_isa_variants target)
  cmake_parse_arguments(PARSE_ARGV 1 ISA "" "" "FLAGS")
  foreach(source ${ISA_UNPARSED_ARGUMENTS})
    foreach(isa ${UW_ISAS})
      uw_add_variant(${target} ${source} ${isa} FLAGS ${UW_FLAGS_${isa}} ${ISA_FLAGS})
    endforeach()
  endforeach()
endfunction()
