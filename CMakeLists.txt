cmake_minimum_required(VERSION 3.21)
project(lipscat VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "A fast direct solver for waves scattered by a penetrable 2D medium")

# As part of another project, only the runtime is built. The Python package asks for the tools too.
set(standalone OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(standalone ON)
endif()
option(LIPSCAT_BUILD_GENERATOR "Build lipscat-tablegen (MPFR, Boost, fmt, CLI11)" ${standalone})
option(LIPSCAT_BUILD_TOOLS "Build the lipscat program" ${standalone})
option(LIPSCAT_BUILD_BENCHMARK "Build lipscat-bench (FFTW); needs the tools" ${standalone})
option(LIPSCAT_BUILD_TESTS "Build the tests; needs the generator and the tools" ${standalone})
option(LIPSCAT_BUILD_PYTHON "Build the Python module (nanobind); pip turns this on" OFF)
option(LIPSCAT_INSTALL "Add install rules and packaging" ${standalone})
option(LIPSCAT_USE_BLAS "Use an optimised BLAS and LAPACK, if there is one" ON)
option(LIPSCAT_USE_FFTW "Use FFTW, if it is there. It is under the GPL" ON)
option(LIPSCAT_USE_OPENMP "Use OpenMP, if the compiler has it" ON)
option(LIPSCAT_USE_MPI "Share sweeps among MPI ranks, if there is an MPI" ON)
option(LIPSCAT_NATIVE "Compile the runtime for this processor alone" OFF)
option(LIPSCAT_UNITY_BUILD "Compile sources in batches: faster from clean, slower after an edit" ON)
option(LIPSCAT_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
set(LIPSCAT_ENGINES "tree;boundary;grid;elements" CACHE STRING "The engines to build")
set(LIPSCAT_WITHOUT "" CACHE STRING
  "Libraries of file formats to do without, of png;tiff;matio;yaml;zip;hdf5;cairo")
set(LIPSCAT_EXTRA_ORDERS "" CACHE STRING
  "Tables to generate during the build, such as 10;20;chebyshev12")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  # -DCMAKE_CXX_COMPILER_LAUNCHER= turns this off.
  if(NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
    find_program(LIPSCAT_CCACHE ccache)
    if(LIPSCAT_CCACHE)
      # With paths relative to their own folders, two builds of one checkout share their objects.
      set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_BINARY_DIR} ${LIPSCAT_CCACHE})
    endif()
  endif()
endif()

include(runtime/cmake/engines.cmake)
include(runtime/cmake/tables.cmake)

# The settings that all of our own targets share.
function(lipscat_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # Most of the compiler's time goes to the same library headers, so sources are compiled in batches.
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF UNITY_BUILD ${LIPSCAT_UNITY_BUILD})
  # Once installed, it must still load the BLAS that it was built with, and not the system's default.
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  target_compile_definitions(${target} PRIVATE LIPSCAT_VERSION="${lipscat_VERSION}")
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic
      $<$<BOOL:${LIPSCAT_WARNINGS_AS_ERRORS}>:-Werror>)
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
      # These GCCs raise them falsely, inside std::string and their own AVX-512 headers.
      target_compile_options(${target} PRIVATE -Wno-restrict
        "$<$<BOOL:${LIPSCAT_NATIVE}>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
    endif()
  endif()
endfunction()

# For a target whose work is done by the runtime or by other libraries. It then compiles in two thirds
# of the time.
function(lipscat_optimise_lightly target)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# Leaves the calling folder out of the build unless all of the named packages were found, so that a
# first answer needs only what the solver needs.
macro(lipscat_needs what)
  foreach(package ${ARGN})
    if(NOT ${package}_FOUND)
      message(STATUS "lipscat: leaving out ${what}, since ${package} was not found")
      return()
    endif()
  endforeach()
endmacro()

if(LIPSCAT_BUILD_GENERATOR OR LIPSCAT_GENERATED_TABLES)
  add_subdirectory(generator)
endif()
if(LIPSCAT_GENERATED_TABLES AND NOT TARGET lipscat-tablegen)
  message(FATAL_ERROR "LIPSCAT_EXTRA_ORDERS needs the generator, and so MPFR, Boost, fmt and CLI11. "
    "On Debian, `tools/run tablegen --help` installs them.")
endif()
add_subdirectory(runtime)
if(LIPSCAT_BUILD_TOOLS OR LIPSCAT_BUILD_PYTHON)
  add_subdirectory(tools)
endif()
if(LIPSCAT_BUILD_TESTS AND TARGET lipscat AND NOT LIPSCAT_ABSENT_ENGINES)
  enable_testing()
  add_subdirectory(tests)
endif()
