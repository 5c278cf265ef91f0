# The fast set-up, on conda-forge's build of OpenSees. In a clone, run: conda env create -f environment.yml
name: modalpush
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - opensees>=3.8
  - pip
  - pip:
      - .
