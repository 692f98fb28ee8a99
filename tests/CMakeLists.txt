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
add_executable(lipscat-embedding-tests embedding_test.cpp c_interface_test.cpp)
target_link_libraries(lipscat-embedding-tests PRIVATE
  lipscat_test_support $<$<BOOL:${LIPSCAT_USE_OPENMP}>:$<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>>)
lipscat_configure(lipscat-embedding-tests)
add_test(NAME embedding COMMAND lipscat-embedding-tests)

find_library(LIPSCAT_FFTW_OPENMP fftw3_omp)
if(LIPSCAT_USE_FFTW AND LIPSCAT_FFTW AND LIPSCAT_FFTW_OPENMP)
  add_executable(lipscat-fftw-host-test fftw_host_test.cpp)
  target_link_libraries(lipscat-fftw-host-test PRIVATE
    lipscat_test_support ${LIPSCAT_FFTW_OPENMP} ${LIPSCAT_FFTW})
  lipscat_configure(lipscat-fftw-host-test)
  add_test(NAME fftw-host COMMAND lipscat-fftw-host-test)
endif()

# A program of doctest suites, each from the source of its name. Further sources follow SOURCES.
function(lipscat_add_suites program)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "SUITES;SOURCES")
  list(TRANSFORM given_SUITES APPEND _test.cpp OUTPUT_VARIABLE sources)
  add_executable(${program} ${sources} ${given_SOURCES})
  target_link_libraries(${program} PRIVATE lipscat_test_support lipscat_internals)
  lipscat_configure(${program})
  set_target_properties(${program} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  foreach(suite IN LISTS given_SUITES)
    add_test(NAME ${suite} COMMAND ${program} --test-suite=${suite})
  endforeach()
endfunction()

# These need the runtime alone, and run under the sanitizers too.
lipscat_add_suites(lipscat-engine-tests SUITES layers guides grating wall curve parts grid elements engines solver
  SOURCES map_solver_test.cpp elements_derivative_test.cpp support/stack_series.cpp)
add_test(NAME long COMMAND lipscat-engine-tests --test-suite=long)
set_tests_properties(long PROPERTIES LABELS slow)

find_library(LIPSCAT_MPC mpc)
if(TARGET lipscat_generator AND LIPSCAT_MPC)
  lipscat_add_suites(lipscat-tests SUITES accuracy promise boundary tables operator medium input features spectra
    SOURCES support/brute_force.cpp support/hankel_mpc.cpp support/rod_series.cpp)
  target_link_libraries(lipscat-tests PRIVATE lipscat_input lipscat_generator ${LIPSCAT_MPC})
  set_tests_properties(promise PROPERTIES COST 2)  # the longest start first
  set_tests_properties(accuracy PROPERTIES LABELS slow)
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
  function(add_pytest name)
    add_test(NAME ${name} COMMAND Python::Interpreter -m pytest -q ${ARGN}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/python)
    set_tests_properties(${name} PROPERTIES COST 1 ENVIRONMENT
      "PYTHONPATH=${PROJECT_BINARY_DIR}/tools/python;LIPSCAT_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  endfunction()
  add_pytest(python --ignore test_references.py --ignore test_resonances.py -m "not slow")
  add_pytest(resonances test_resonances.py -m "not slow")
  add_pytest(references test_references.py -m "not slow")
  add_pytest(slow -m slow)
  set_tests_properties(slow PROPERTIES LABELS slow)
endif()
