# Sources are compiled in these batches: large enough that Eigen's headers are read only a few
# times, and enough of them to keep a few cores busy.
add_library(lipscat_runtime)
function(lipscat_add_sources batch folder)
  if(folder MATCHES "^engines/(.+)" AND CMAKE_MATCH_1 IN_LIST LIPSCAT_ABSENT_ENGINES)
    return()
  endif()
  set(sources ${ARGN})
  list(TRANSFORM sources REPLACE ".+" "${folder}/\\0.cpp")
  target_sources(lipscat_runtime PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${batch})
endfunction()
lipscat_add_sources(foundations numerics bessel dense green hankel interpolative krylov legendre
  parallel sector_zeros sketch)
lipscat_add_sources(foundations medium arc beam breaks copies curve curve_fit features films gradation
  incident incident_scale liouville materials medium meetings outline projection shapes smooth_fit
  walls window)
lipscat_add_sources(foundations radiation expansions fast_sum point_sum waves)
lipscat_add_sources(layers medium bare_field cross_section exterior sommerfeld stack wave_sums
  waveguide)
lipscat_add_sources(layers radiation enclosure flux lead_far_field)
lipscat_add_sources(layers engines bare_stack exterior_solution grating_solution)
lipscat_add_sources(layers api powers)
lipscat_add_sources(layers radiation lattice_sum rayleigh unit_cell)
if(boundary IN_LIST LIPSCAT_ENGINES)
  lipscat_add_sources(gratings solver skeleton)
endif()
lipscat_add_sources(gratings engines/boundary bordered cell faces far_layers free_waves images periodic periodic_solution
  repeated_sources wave_terms)
lipscat_add_sources(solvers solver bases clusters cross factorization hodlr nested surroundings)
lipscat_add_sources(solvers engines absent change_of_variable choice convergence engine graded
  plane_waves problem)
lipscat_add_sources(solvers api c_derivatives c_interface c_resonances checks fields map_solver options solver)
lipscat_add_sources(tree engines/tree assessor densities discretization estimate evaluation
  inference memory multiplier multipole near_field nodal offer planner potential refinement refiner
  scheme sharpening summation system weights)
lipscat_add_sources(boundary engines/boundary absorption arrangement bare_terms
  close_quadrature corners discretization endless estimate excitation far_field grading interfaces
  kernel meshing networks panels representation size soft_system solution spacing system windowing)
lipscat_add_sources(grid engines/grid convolution discretization grid layout level
  linearization map precedents preconditioner profile scan smooth solution source_cores two_grids)
if(grid IN_LIST LIPSCAT_ENGINES OR elements IN_LIST LIPSCAT_ENGINES)
  lipscat_add_sources(grid numerics compact)
  lipscat_add_sources(grid solver dissection)
endif()
lipscat_add_sources(element_meshes engines/elements absorber basis corners demands formulas painting
  planner space survey)
lipscat_add_sources(elements engines/elements cells cusps discretization distant estimate excitation form
  level linearization losses piecewise readings rim solutions system thin_cells total_field two_levels)
lipscat_add_sources(spectra medium frequency motion)
lipscat_add_sources(spectra api purcell shape_sensitivity)
lipscat_add_sources(gratings engines/boundary islands outline_rule shape_derivatives)
lipscat_add_sources(fits numerics barycentric loewner)
lipscat_add_sources(spectra spectra contour_fit interpolation mode_field polishing probes response search
  swept_materials tiles)
lipscat_add_sources(spectra api resonances)
add_library(lipscat::lipscat ALIAS lipscat_runtime)
lipscat_configure(lipscat_runtime)
lipscat_add_tables(lipscat_runtime)
foreach(engine IN LISTS LIPSCAT_ABSENT_ENGINES)
  string(TOUPPER ${engine} engine)
  target_compile_definitions(lipscat_runtime PRIVATE LIPSCAT_WITHOUT_${engine})
endforeach()
target_include_directories(lipscat_runtime PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
set_target_properties(lipscat_runtime PROPERTIES
  POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
  OUTPUT_NAME lipscat EXPORT_NAME lipscat UNITY_BUILD_MODE GROUP
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/cmake/exports.map)
  target_link_options(lipscat_runtime PRIVATE
    $<BUILD_INTERFACE:$<$<BOOL:${BUILD_SHARED_LIBS}>:LINKER:--version-script=${exports}>>)
endif()

include(cmake/dependencies.cmake)

# What it takes to compile against the internal headers, which the tests do too. Eigen gets a
# namespace of its own, so that a host's copy, perhaps built with other flags, never merges with ours.
add_library(lipscat_internals INTERFACE)
target_include_directories(lipscat_internals INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(lipscat_internals INTERFACE Eigen3::Eigen)
target_compile_definitions(lipscat_internals INTERFACE Eigen=LipscatEigen EIGEN_DONT_PARALLELIZE)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(lipscat_internals INTERFACE $<$<BOOL:${LIPSCAT_NATIVE}>:-march=native>)
  target_compile_options(lipscat_runtime PRIVATE -fopenmp-simd -fno-math-errno -ffp-contract=fast
    $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(lipscat_runtime PRIVATE -mprefer-vector-width=512)
  endif()
  # The tree and the grid spend no time in these batches, which take long to optimise.
  if(boundary IN_LIST LIPSCAT_ABSENT_ENGINES AND elements IN_LIST LIPSCAT_ABSENT_ENGINES)
    foreach(batch layers fits spectra)
      set_source_files_properties(
        ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/lipscat_runtime.dir/Unity/unity_${batch}_cxx.cxx
        PROPERTIES COMPILE_OPTIONS -Og)
    endforeach()
  endif()
  # A host that sets no build type still wants a usable solver.
  target_compile_options(lipscat_runtime PRIVATE $<$<STREQUAL:$<CONFIG>,>:-O3 -DNDEBUG>)
endif()
foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS)
  set_property(TARGET lipscat_runtime APPEND PROPERTY ${property}
    $<TARGET_PROPERTY:lipscat_internals,INTERFACE_${property}>)
endforeach()
target_include_directories(lipscat_runtime SYSTEM PRIVATE
  $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)

if(LIPSCAT_INSTALL)
  include(cmake/install.cmake)
endif()
