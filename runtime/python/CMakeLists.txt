find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

# The package is put together in the build tree, where the tests import it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/lipscat)
nanobind_add_module(lipscat_python NB_SUPPRESS_WARNINGS module.cpp)
set_target_properties(lipscat_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
target_link_libraries(lipscat_python PRIVATE lipscat::lipscat
  $<$<BOOL:${LIPSCAT_USE_OPENMP}>:$<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>>)
lipscat_configure(lipscat_python)
# Otherwise CMake reserves room in the run path with empty entries, which mean the current folder.
set_target_properties(lipscat_python PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
nanobind_add_stub(lipscat_python_stub MODULE _core OUTPUT ${package}/_core.pyi
  PYTHON_PATH ${package} MARKER_FILE ${package}/py.typed DEPENDS lipscat_python)
foreach(source __init__.py _field.py _inputs.py _machine.py _medium.py _resonances.py _solver.py)
  configure_file(lipscat/${source} ${package}/${source} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS lipscat_python LIBRARY DESTINATION lipscat)
  install(FILES ${package}/_core.pyi ${package}/py.typed DESTINATION lipscat)
endif()

# A wheel carries its BLAS, OpenMP and FFTW, so that it runs where none is installed. The older kind
# of run path also holds for what those need in turn.
if(SKBUILD AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  set_target_properties(lipscat_python PROPERTIES INSTALL_RPATH "$ORIGIN/libraries")
  target_link_options(lipscat_python PRIVATE LINKER:--disable-new-dtags)
  install(CODE "set(module [[$<TARGET_FILE:lipscat_python>]])")
  install(SCRIPT bundle.cmake)
endif()
