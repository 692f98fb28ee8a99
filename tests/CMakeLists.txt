find_package(doctest QUIET)
find_package(Eigen3 QUIET NO_MODULE)
find_package(Boost QUIET)
lipscat_needs("the tests" doctest Eigen3 Boost)
if(BUILD_SHARED_LIBS)
  message(STATUS "lipscat: leaving out the tests, which need the static library's internals")
  return()
endif()

find_package(OpenMP QUIET COMPONENTS CXX)
add_library(lipscat_test_support OBJECT main.cpp support/radial.cpp)
target_include_directories(lipscat_test_support PUBLIC .)
target_link_libraries(lipscat_test_support PUBLIC lipscat::lipscat doctest::doctest Boost::headers)
# This compiles in half the time, and the work is elsewhere.
target_compile_options(lipscat_test_support PUBLIC -O1)
# odeint copies its stepper's blank workspace.
set_source_files_properties(support/radial.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>;-Wno-uninitialized")
lipscat_configure(lipscat_test_support)

# These use the public API alone, and so can be built by themselves under the sanitizers.
add_executable(lipscat-embedding-tests embedding_test.cpp)
target_link_libraries(lipscat-embedding-tests PRIVATE
  lipscat_test_support $<$<BOOL:${LIPSCAT_USE_OPENMP}>:$<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>>)
lipscat_configure(lipscat-embedding-tests)
add_test(NAME embedding COMMAND lipscat-embedding-tests)

if(TARGET lipscat_generator)
  set(suites tables operator medium solver accuracy input)
  list(TRANSFORM suites APPEND _test.cpp OUTPUT_VARIABLE sources)
  add_executable(lipscat-tests ${sources} support/brute_force.cpp)
  target_link_libraries(lipscat-tests PRIVATE
    lipscat_test_support lipscat_internals lipscat_input lipscat_generator)
  lipscat_configure(lipscat-tests)
  foreach(suite IN LISTS suites)
    add_test(NAME ${suite} COMMAND lipscat-tests --test-suite=${suite})
  endforeach()
endif()

add_executable(lipscat-allocation-test allocation_test.cpp)
target_include_directories(lipscat-allocation-test PRIVATE .)
target_link_libraries(lipscat-allocation-test PRIVATE lipscat::lipscat doctest::doctest)
lipscat_configure(lipscat-allocation-test)
add_test(NAME allocation COMMAND lipscat-allocation-test)

# The readers' fuzzer also builds as a plain program that replays the inputs kept beside it.
add_executable(lipscat-fuzz-replay fuzz/readers.cpp fuzz/replay.cpp)
target_link_libraries(lipscat-fuzz-replay PRIVATE lipscat_input)
lipscat_configure(lipscat-fuzz-replay)
add_test(NAME fuzz-replay COMMAND lipscat-fuzz-replay ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/corpus)

if(LIPSCAT_BUILD_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_test(NAME python COMMAND Python::Interpreter -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/runtime/python;LIPSCAT_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endif()
