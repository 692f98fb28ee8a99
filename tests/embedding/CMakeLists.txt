# A host that uses Eigen itself, with other flags than lipscat's. It takes lipscat from a git
# repository if LIPSCAT_REPOSITORY is set, and otherwise from an installation.
cmake_minimum_required(VERSION 3.21)
project(host LANGUAGES CXX)

if(LIPSCAT_REPOSITORY)
  set(before "${CMAKE_CXX_FLAGS}|${CMAKE_BUILD_TYPE}|${BUILD_SHARED_LIBS}|${CMAKE_CXX_STANDARD}")
  include(FetchContent)
  FetchContent_Declare(lipscat GIT_REPOSITORY ${LIPSCAT_REPOSITORY} GIT_TAG ${LIPSCAT_COMMIT})
  FetchContent_MakeAvailable(lipscat)
  if(NOT before STREQUAL "${CMAKE_CXX_FLAGS}|${CMAKE_BUILD_TYPE}|${BUILD_SHARED_LIBS}|${CMAKE_CXX_STANDARD}")
    message(FATAL_ERROR "lipscat changed its host's settings")
  endif()
  if(TARGET lipscat OR TARGET lipscat-tablegen)
    message(FATAL_ERROR "lipscat builds more than its runtime")
  endif()
else()
  find_package(lipscat REQUIRED)
endif()

find_package(Eigen3 REQUIRED NO_MODULE)
add_executable(host host.cpp)
target_compile_options(host PRIVATE -march=native)
target_link_libraries(host PRIVATE lipscat::lipscat Eigen3::Eigen)
