# The one list of tables. It drives the files, their lookup and `lipscat tables`.
set(LIPSCAT_SHIPPED_TABLES uniform4 chebyshev8 gauss8 gauss12 gauss16)

set(LIPSCAT_GENERATED_TABLES "")
foreach(table IN LISTS LIPSCAT_EXTRA_ORDERS)
  if(NOT table MATCHES "^((gauss|chebyshev)?([2-9]|1[0-9]|20)|uniform[2-8])$")
    message(FATAL_ERROR "LIPSCAT_EXTRA_ORDERS has \"${table}\". Give an order from 2 to 20, or a "
      "node family and an order, such as chebyshev12; uniform nodes go up to order 8.")
  endif()
  string(REGEX REPLACE "^([0-9]+)$" "gauss\\1" table ${table})
  list(APPEND LIPSCAT_GENERATED_TABLES ${table})
endforeach()
list(REMOVE_DUPLICATES LIPSCAT_GENERATED_TABLES)

# Sets `result` to the generator's arguments for a table such as gauss12.
function(lipscat_table_arguments table result)
  string(REGEX MATCH "^([a-z]+)([0-9]+)$" _ ${table})
  set(${result} --order ${CMAKE_MATCH_2} --nodes ${CMAKE_MATCH_1} PARENT_SCOPE)
endfunction()

# Compiles the tables into `target`. An extra order that is also shipped is generated afresh.
function(lipscat_add_tables target)
  set(tables ${LIPSCAT_SHIPPED_TABLES} ${LIPSCAT_GENERATED_TABLES})
  list(REMOVE_DUPLICATES tables)
  list(SORT tables COMPARE NATURAL)
  set(directory ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(sources ${PROJECT_SOURCE_DIR}/generated/hankel.cpp)
  if(elements IN_LIST LIPSCAT_ENGINES)
    list(APPEND sources ${PROJECT_SOURCE_DIR}/generated/intervals.cpp)
  endif()
  if(boundary IN_LIST LIPSCAT_ENGINES)
    list(APPEND sources ${PROJECT_SOURCE_DIR}/generated/log_rules.cpp)
  endif()
  if(tree IN_LIST LIPSCAT_ENGINES)
    list(APPEND sources ${directory}/compiled_tables.cpp)
  else()
    set(tables "")
  endif()
  foreach(table IN LISTS tables)
    if(table IN_LIST LIPSCAT_GENERATED_TABLES)
      lipscat_table_arguments(${table} arguments)
      add_custom_command(OUTPUT ${directory}/${table}.cpp
        COMMAND lipscat-tablegen ${arguments} --output ${directory}
        DEPENDS lipscat-tablegen
        COMMENT "Generating the table ${table}" USES_TERMINAL VERBATIM)
      list(APPEND sources ${directory}/${table}.cpp)
    else()
      list(APPEND sources ${PROJECT_SOURCE_DIR}/generated/${table}.cpp)
    endif()
  endforeach()
  list(JOIN tables ", " names)
  list(JOIN tables ", &" addresses)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/compiled_tables.cpp.in
    ${directory}/compiled_tables.cpp @ONLY)
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
