# conda env create -f environment.yml && conda activate coursekit && coursekit lab
name: coursekit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=1.26
  - scipy>=1.12
  - sympy>=1.14
  - matplotlib>=3.8
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - pint>=0.24
  - pytest>=8.4
  - pytest-xdist>=3.5
  - nbval>=0.11
  - hypothesis>=6.100
  - hatchling>=1.27
  - pip
  - pip:
      - latex2mathml>=3.77
      - playwright>=1.45
      - -e .
