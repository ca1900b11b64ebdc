cmake_minimum_required(VERSION 3.15)
project(fireball LANGUAGES CXX)

find_package(qstat REQUIRED)
add_executable(fireball fireball.cpp)
target_compile_features(fireball PRIVATE cxx_std_11)
target_link_libraries(fireball PRIVATE qstat::qstat)
