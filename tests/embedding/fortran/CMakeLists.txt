# A host in Fortran, for the types that the examples do not pass.
cmake_minimum_required(VERSION 3.21)
project(fortran_host LANGUAGES Fortran)

find_package(lipscat REQUIRED)
add_executable(grating grating.f90 ${lipscat_FORTRAN_SOURCE})
target_link_libraries(grating PRIVATE lipscat::lipscat)
