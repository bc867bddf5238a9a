# The build's packages from conda-forge, for systems without apt. See docs/install.md.
name: quadbound
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - meson
  - ninja
  - pkg-config
  - python
  - openblas
  - glpk
  - gmp
  - jansson
  - zlib
  - suitesparse
  - nauty
  - ampl-asl
  - openmpi
  - cmocka
