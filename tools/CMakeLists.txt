enable_language(C) # FindHDF5 compiles a C program
find_package(fmt QUIET)
find_package(CLI11 QUIET)
find_package(tomlplusplus QUIET)
find_package(nlohmann_json QUIET)
find_package(PNG QUIET)
find_package(TIFF QUIET)
find_package(HDF5 QUIET COMPONENTS C)
find_package(Iconv QUIET)
find_package(PkgConfig QUIET)
lipscat_needs("the programs" fmt CLI11 tomlplusplus nlohmann_json PNG TIFF HDF5 Iconv PkgConfig)
pkg_check_modules(muparser QUIET IMPORTED_TARGET muparser)
pkg_check_modules(cairo QUIET IMPORTED_TARGET cairo)
pkg_check_modules(libzip QUIET IMPORTED_TARGET libzip>=1.7)
pkg_check_modules(yaml QUIET IMPORTED_TARGET yaml-cpp)
pkg_check_modules(matio QUIET IMPORTED_TARGET matio)
lipscat_needs("the programs" muparser cairo libzip yaml matio)

# The programs call internals, which a shared library hides. They then link its objects themselves.
set(runtime lipscat::lipscat)
if(BUILD_SHARED_LIBS)
  set(runtime lipscat_archive)
  add_library(lipscat_archive STATIC $<TARGET_OBJECTS:lipscat_runtime>)
  set_target_properties(lipscat_archive PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(lipscat_archive INTERFACE ../runtime/include)
  find_package(OpenMP QUIET COMPONENTS CXX) # its target is not seen outside the runtime's folder
  get_target_property(dependencies lipscat_runtime LINK_LIBRARIES)
  target_link_libraries(lipscat_archive PRIVATE ${dependencies})
endif()

file(GLOB sources CONFIGURE_DEPENDS input/*.cpp)
add_library(lipscat_input STATIC ${sources})
set_target_properties(lipscat_input PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(lipscat_input PUBLIC . ../runtime)
target_link_libraries(lipscat_input PUBLIC ${runtime} fmt::fmt
  PRIVATE tomlplusplus::tomlplusplus PkgConfig::muparser PkgConfig::yaml Iconv::Iconv
    PNG::PNG TIFF::TIFF HDF5::HDF5 PkgConfig::libzip PkgConfig::matio)
set_source_files_properties(input/tape.cpp PROPERTIES COMPILE_OPTIONS
  "-fopenmp-simd;-fno-math-errno;-fno-trapping-math;-ffp-contract=fast")
lipscat_configure(lipscat_input)

add_executable(lipscat address_space.cpp
  output/archives.cpp output/arrays.cpp output/canvas.cpp output/charts.cpp output/colours.cpp
  output/columns.cpp output/destination.cpp output/flow.cpp output/hdf5.cpp output/pictures.cpp
  output/report.cpp output/resonances.cpp output/results.cpp output/series.cpp output/spectrum.cpp
  output/tabular.cpp output/vtk.cpp
  cli/console.cpp cli/load.cpp cli/main.cpp cli/modes.cpp cli/ranks.cpp cli/resonances.cpp cli/solve.cpp
  cli/sweep.cpp cli/sweep_folder.cpp cli/sweep_interpolation.cpp cli/sweep_step.cpp)
target_link_libraries(lipscat PRIVATE
  lipscat_input CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::cairo HDF5::HDF5 PkgConfig::libzip)
lipscat_configure(lipscat)
set_target_properties(lipscat PROPERTIES UNITY_BUILD_BATCH_SIZE 18)

if(LIPSCAT_USE_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(LIPSCAT_USE_MPI AND MPI_C_FOUND)
  target_link_libraries(lipscat PRIVATE MPI::MPI_C)
  set_source_files_properties(cli/ranks.cpp PROPERTIES COMPILE_DEFINITIONS
    "LIPSCAT_MPI;OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX")
endif()

if(LIPSCAT_INSTALL)
  # Otherwise CMake reserves room in the run path with empty entries, which mean the current folder.
  set_target_properties(lipscat PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
  install(TARGETS lipscat)
endif()

if(LIPSCAT_BUILD_BENCHMARK)
  add_subdirectory(bench)
endif()
