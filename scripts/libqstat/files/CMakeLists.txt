cmake_minimum_required(VERSION 3.15...4.0)
project(qstat VERSION @VERSION@ LANGUAGES C)

include(CheckLanguage)
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Inside another project, the Fortran module is built if that project uses Fortran.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(standalone ON)
  check_language(Fortran)
else()
  set(standalone OFF)
endif()
if(CMAKE_Fortran_COMPILER_LOADED OR (standalone AND CMAKE_Fortran_COMPILER))
  set(has_fortran ON)
else()
  set(has_fortran OFF)
endif()
option(QSTAT_FORTRAN "Build the Fortran module, as the target qstat::fortran" ${has_fortran})
option(QSTAT_INSTALL "Install libqstat with the project" ${standalone})
option(QSTAT_SELF_TEST "Build the self-test, for ctest" ${standalone})

add_library(qstat
  qstat_api.c qstat_core.c qstat_tables.c
  qstat_portable.c qstat_two_lanes.c qstat_avx2.c qstat_avx512.c)
add_library(qstat::qstat ALIAS qstat)
target_include_directories(qstat PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(qstat PRIVATE c_std_99)
target_link_libraries(qstat PRIVATE m)
# These flags come after the caller's, and so undo any that would change the results.
target_compile_options(qstat PRIVATE
  -fno-fast-math -ffp-contract=off -fno-math-errno -fno-strict-aliasing $<$<CONFIG:>:-O2>)
# Every file compiles the same names for its own vector width, so the files cannot be joined.
set_target_properties(qstat PROPERTIES C_VISIBILITY_PRESET default UNITY_BUILD OFF)
set(libraries qstat)

if(QSTAT_FORTRAN)
  enable_language(Fortran)
  set(module_folder ${CMAKE_INSTALL_INCLUDEDIR}/qstat-fortran)
  add_library(qstat_fortran qstat.f90)
  add_library(qstat::fortran ALIAS qstat_fortran)
  set_target_properties(qstat_fortran PROPERTIES
    EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
  if(BUILD_SHARED_LIBS AND NOT APPLE)
    set_property(TARGET qstat_fortran APPEND PROPERTY INSTALL_RPATH $ORIGIN)
  endif()
  target_include_directories(qstat_fortran PUBLIC
    $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/modules> $<INSTALL_INTERFACE:${module_folder}>)
  target_compile_options(qstat_fortran PRIVATE $<$<CONFIG:>:-O2>)
  target_link_libraries(qstat_fortran PUBLIC qstat)
  list(APPEND libraries qstat_fortran)
endif()

# No function is ever changed or removed, so the shared library keeps its first number.
set_target_properties(${libraries} PROPERTIES POSITION_INDEPENDENT_CODE ON SOVERSION 1)

if(QSTAT_SELF_TEST)
  enable_testing()
  add_executable(qstat_self_test test/self_test.c)
  target_link_libraries(qstat_self_test PRIVATE qstat)
  # A path that the processor lacks falls back to the widest one that it has.
  foreach(path portable neon sse2 avx2 avx512)
    add_test(NAME qstat_${path} COMMAND qstat_self_test)
    set_tests_properties(qstat_${path} PROPERTIES ENVIRONMENT QSTAT_SIMD=${path})
  endforeach()
endif()

if(QSTAT_INSTALL)
  set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/qstat)
  install(TARGETS ${libraries} EXPORT qstat)
  install(EXPORT qstat NAMESPACE qstat:: FILE qstatConfig.cmake DESTINATION ${package_folder})
  write_basic_package_version_file(qstatConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${PROJECT_BINARY_DIR}/qstatConfigVersion.cmake DESTINATION ${package_folder})
  install(FILES qstat.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/qstat)

  # The pkg-config files use relative paths, so they work under any `cmake --install --prefix`.
  file(RELATIVE_PATH to_include
    ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  set(packages qstat)
  if(QSTAT_FORTRAN)
    # A module file suits only the compiler that made it, so its source is installed too.
    install(FILES ${PROJECT_BINARY_DIR}/modules/qstat.mod qstat.f90 DESTINATION ${module_folder})
    list(APPEND packages qstat-fortran)
  endif()
  foreach(package ${packages})
    configure_file(pkgconfig/${package}.pc.in ${package}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${package}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
  endforeach()
endif()
