# Finds Eigen, and optionally OpenMP and an optimised BLAS, for the target `lipscat_runtime`.
if(NOT TARGET Eigen3::Eigen)
  # The suffix is where the Python package cmeel-eigen puts it.
  find_package(Eigen3 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
endif()

# Libraries are linked by their files, so that the installed package needs no search of its own.
set(LIPSCAT_LINKED "")
if(LIPSCAT_USE_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(LIPSCAT_USE_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(lipscat_runtime PRIVATE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
  list(APPEND LIPSCAT_LINKED ${OpenMP_CXX_LIBRARIES})
endif()

# The reference BLAS is slower than Eigen, so only OpenBLAS is sought, unless the user names a vendor.
# Its OpenMP variant is preferred: that one stays on one thread when our threads call it.
set(LIPSCAT_BLAS_LIBRARIES "")
if(LIPSCAT_USE_BLAS AND BLA_VENDOR)
  set(BLA_SIZEOF_INTEGER 4)
  find_package(LAPACK REQUIRED)
  set(LIPSCAT_BLAS_LIBRARIES ${LAPACK_LIBRARIES})
elseif(LIPSCAT_USE_BLAS)
  find_library(LIPSCAT_OPENBLAS NAMES openblaso openblas PATH_SUFFIXES openblas-openmp)
  if(LIPSCAT_OPENBLAS)
    set(LIPSCAT_BLAS_LIBRARIES ${LIPSCAT_OPENBLAS})
  endif()
endif()
if(LIPSCAT_BLAS_LIBRARIES)
  message(STATUS "lipscat: dense algebra by ${LIPSCAT_BLAS_LIBRARIES}")
  target_sources(lipscat_runtime PRIVATE numerics/kernels_blas.cpp)
  list(APPEND LIPSCAT_LINKED ${LIPSCAT_BLAS_LIBRARIES})
else()
  message(STATUS "lipscat: dense algebra by Eigen; OpenBLAS or LIPSCAT_NATIVE is several times faster")
  target_sources(lipscat_runtime PRIVATE numerics/kernels_eigen.cpp)
endif()
target_link_libraries(lipscat_runtime PRIVATE ${LIPSCAT_LINKED})
