# Install rules, and the .deb and tarball. Everything installed is relative to the prefix.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/lipscat)
# Otherwise CMake reserves room in the run path with empty entries, which mean the current folder.
set_target_properties(lipscat_runtime PROPERTIES BUILD_WITH_INSTALL_RPATH ON)
install(TARGETS lipscat_runtime EXPORT lipscat INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/lipscat TYPE INCLUDE)
install(EXPORT lipscat NAMESPACE lipscat:: FILE lipscat-targets.cmake DESTINATION ${package_directory})
set(cxx_libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER cxx_libraries INCLUDE REGEX "c\\+\\+|^m$")
configure_package_config_file(cmake/lipscat-config.cmake.in lipscat-config.cmake
  INSTALL_DESTINATION ${package_directory} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(lipscat-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lipscat-config.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/lipscat-config-version.cmake DESTINATION ${package_directory})

# A static library needs its dependencies on every link line, a shared one only on a static line.
file(RELATIVE_PATH to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
list(JOIN LIPSCAT_LINKED " " dependencies)
string(APPEND dependencies " -lstdc++ -lm")
if(LIPSCAT_BLAS_LIBRARIES MATCHES "^([^;]*/openblas-openmp)/")
  string(APPEND dependencies " -Wl,-rpath,${CMAKE_MATCH_1}")
endif()
if(NOT BUILD_SHARED_LIBS)
  set(public_dependencies ${dependencies})
endif()
configure_file(cmake/lipscat.pc.in lipscat.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lipscat.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The lipscat maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-dejavu-core, libopenblas-openmp-dev")
  include(CPack)
endif()
