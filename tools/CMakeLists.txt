enable_language(C) # FindHDF5 compiles a C program

# The programs and the Python package call internals, which a shared library hides. They then link
# its objects themselves.
set(runtime lipscat::lipscat)
find_package(OpenMP QUIET COMPONENTS CXX) # its target is not seen outside the runtime's folder
if(BUILD_SHARED_LIBS)
  set(runtime lipscat_archive)
  add_library(lipscat_archive STATIC $<TARGET_OBJECTS:lipscat_runtime>)
  set_target_properties(lipscat_archive PROPERTIES LINKER_LANGUAGE CXX)
  target_include_directories(lipscat_archive INTERFACE ../runtime/include)
  get_target_property(dependencies lipscat_runtime LINK_LIBRARIES)
  target_link_libraries(lipscat_archive PRIVATE ${dependencies})
endif()

# What the Python package needs even where the program's libraries are missing.
add_library(lipscat_basics STATIC input/grid.cpp input/machine.cpp output/view.cpp)
target_include_directories(lipscat_basics PUBLIC . ../runtime)
target_link_libraries(lipscat_basics PUBLIC ${runtime})
lipscat_configure(lipscat_basics)
set_target_properties(lipscat_basics PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

if(LIPSCAT_BUILD_TOOLS)
  include(programs.cmake)
endif()
if(LIPSCAT_BUILD_PYTHON)
  add_subdirectory(python)
endif()
