find_package(Boost 1.74 QUIET)
find_package(fmt QUIET)
find_package(CLI11 QUIET)
find_package(Threads QUIET)
find_package(PkgConfig QUIET)
if(PkgConfig_FOUND)
  pkg_check_modules(MPFR QUIET IMPORTED_TARGET mpfr)
endif()
lipscat_needs(lipscat-tablegen Boost fmt CLI11 Threads MPFR)

add_library(lipscat_generator STATIC
  generate.cpp hankel_source.cpp interval_source.cpp log_rule_source.cpp moments.cpp nodes.cpp
  real.cpp sources.cpp verify.cpp)
target_include_directories(lipscat_generator
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/runtime)
target_link_libraries(lipscat_generator
  PUBLIC Boost::headers fmt::fmt PkgConfig::MPFR Threads::Threads)
lipscat_configure(lipscat_generator)
lipscat_optimise_lightly(lipscat_generator)

add_executable(lipscat-tablegen main.cpp)
target_link_libraries(lipscat-tablegen PRIVATE lipscat_generator CLI11::CLI11)
lipscat_configure(lipscat-tablegen)
lipscat_optimise_lightly(lipscat-tablegen)

# `lipscat-regenerate` rewrites generated/; `lipscat-check-generated` fails if that would change it.
set(fresh ${CMAKE_CURRENT_BINARY_DIR}/fresh)
set(generate COMMAND ${CMAKE_COMMAND} -E rm -rf ${fresh}
             COMMAND lipscat-tablegen --hankel --log-rules --intervals 24 --output ${fresh})
foreach(table IN LISTS LIPSCAT_SHIPPED_TABLES)
  lipscat_table_arguments(${table} arguments)
  list(APPEND generate COMMAND lipscat-tablegen ${arguments} --output ${fresh})
endforeach()
add_custom_target(lipscat-regenerate ${generate}
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${fresh} ${PROJECT_SOURCE_DIR}/generated
  USES_TERMINAL VERBATIM)
add_custom_target(lipscat-check-generated ${generate}
  COMMAND diff --recursive --brief ${fresh} ${PROJECT_SOURCE_DIR}/generated
  USES_TERMINAL VERBATIM)
