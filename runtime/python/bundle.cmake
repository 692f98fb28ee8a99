# Copies the shared libraries that `module` needs into the package, but for those of every Linux.
file(GET_RUNTIME_DEPENDENCIES MODULES ${module} RESOLVED_DEPENDENCIES_VAR libraries
  PRE_EXCLUDE_REGEXES "^(ld-|lib(c|m|dl|rt|pthread|gcc_s|stdc[+][+])[.])")
set(folder $ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lipscat/libraries)
file(MAKE_DIRECTORY ${folder})
foreach(library IN LISTS libraries)
  # A wheel cannot hold links, so the file itself takes the name by which it is loaded.
  cmake_path(GET library FILENAME name)
  file(REAL_PATH ${library} original)
  file(COPY_FILE ${original} ${folder}/${name})
endforeach()
