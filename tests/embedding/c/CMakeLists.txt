# A host in C alone, which has no C++ compiler to link with.
cmake_minimum_required(VERSION 3.21)
project(c_host LANGUAGES C)

find_package(lipscat REQUIRED)
add_executable(rod ../../released/rod.c)
target_link_libraries(rod PRIVATE lipscat::lipscat m)
