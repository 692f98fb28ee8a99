# A host in Fortran, for the types that the examples do not pass.
cmake_minimum_required(VERSION 3.21)
project(fortran_host LANGUAGES Fortran)

find_package(lipscat REQUIRED)
add_library(interface OBJECT ${lipscat_FORTRAN_SOURCE} checks.f90)
target_link_libraries(interface PUBLIC lipscat::lipscat)
foreach(program grating drum echo)
  add_executable(${program} ${program}.f90)
  target_link_libraries(${program} PRIVATE interface)
endforeach()
