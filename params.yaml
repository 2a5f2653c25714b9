# The studies that `dvc repro` fits: studies/NAME.yaml, into fits/NAME/.
studies:
  - siha
  - indonesia
  - bojonegoro
  - diy
  - needle_sir
  - needle_seir
