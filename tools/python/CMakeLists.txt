find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# The package is put together in the build tree, where the tests import it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/lipscat)
nanobind_add_module(lipscat_python NB_SUPPRESS_WARNINGS media.cpp module.cpp resonances.cpp solvers.cpp)
if(TARGET lipscat_commands)
  target_sources(lipscat_python PRIVATE files.cpp ../cli/ranks.cpp)
  target_link_libraries(lipscat_python PRIVATE lipscat_commands)
  target_compile_definitions(lipscat_python PRIVATE LIPSCAT_FILES)
endif()
set_target_properties(lipscat_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
target_link_libraries(lipscat_python PRIVATE lipscat_basics
  $<$<BOOL:${LIPSCAT_USE_OPENMP}>:$<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>>)
lipscat_configure(lipscat_python)
# Otherwise CMake reserves room in the run path with empty entries, which mean the current folder.
set_target_properties(lipscat_python PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
nanobind_add_stub(lipscat_python_stub MODULE _core OUTPUT ${package}/_core.pyi
  PYTHON_PATH ${package} MARKER_FILE ${package}/py.typed DEPENDS lipscat_python)
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/lipscat lipscat/*.py)
foreach(source ${sources})
  configure_file(lipscat/${source} ${package}/${source} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS lipscat_python LIBRARY DESTINATION lipscat)
  install(FILES ${package}/_core.pyi ${package}/py.typed DESTINATION lipscat)
endif()
