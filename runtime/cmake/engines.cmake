# Checks LIPSCAT_ENGINES, which may be separated by commas too, and lists the engines that it omits.
string(REGEX REPLACE "[, ]+" ";" LIPSCAT_ENGINES "${LIPSCAT_ENGINES}")
set(LIPSCAT_ABSENT_ENGINES tree boundary grid elements)
set(unknown ${LIPSCAT_ENGINES})
list(REMOVE_ITEM unknown ${LIPSCAT_ABSENT_ENGINES})
if(unknown OR NOT LIPSCAT_ENGINES)
  message(FATAL_ERROR "LIPSCAT_ENGINES is \"${LIPSCAT_ENGINES}\"; it must list one or more of tree, "
    "boundary, grid and elements.")
endif()
list(REMOVE_ITEM LIPSCAT_ABSENT_ENGINES ${LIPSCAT_ENGINES})
if(LIPSCAT_ABSENT_ENGINES)
  message(STATUS "lipscat: leaving out the engines ${LIPSCAT_ABSENT_ENGINES}, the tests and the benchmark")
endif()
