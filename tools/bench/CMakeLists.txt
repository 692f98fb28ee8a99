pkg_check_modules(fftw3 QUIET IMPORTED_TARGET fftw3)
find_package(OpenMP QUIET COMPONENTS CXX)
find_package(Eigen3 QUIET NO_MODULE)
lipscat_needs(lipscat-bench fftw3 OpenMP_CXX Eigen3)
if(BUILD_SHARED_LIBS)
  message(STATUS "lipscat: leaving out lipscat-bench, which needs the static library's internals")
  return()
endif()

add_executable(lipscat-bench
  ../address_space.cpp accuracy.cpp baseline.cpp case.cpp elements.cpp engines.cpp large.cpp main.cpp paper.cpp
  gratings.cpp layers.cpp paper_scheme.cpp scale.cpp speed.cpp walls.cpp)
target_link_libraries(lipscat-bench PRIVATE lipscat_input lipscat_internals CLI11::CLI11
  nlohmann_json::nlohmann_json PkgConfig::fftw3 OpenMP::OpenMP_CXX)
target_compile_definitions(lipscat-bench PRIVATE LIPSCAT_SOURCE="${PROJECT_SOURCE_DIR}")
set_source_files_properties(baseline.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CONFIG:Release>:-O3>;-ffp-contract=fast;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
lipscat_configure(lipscat-bench)
lipscat_optimise_lightly(lipscat-bench)
set_target_properties(lipscat-bench PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
