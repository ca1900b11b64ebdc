cmake_minimum_required(VERSION 3.15)
project(load_plasma LANGUAGES Fortran)

find_package(qstat REQUIRED)
add_executable(load_plasma load_plasma.f90)
target_link_libraries(load_plasma PRIVATE qstat::fortran)
