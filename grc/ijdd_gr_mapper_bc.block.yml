id: ijdd_gr_mapper_bc
label: QAM Mapper
category: '[IJDD]'
flags: [python]

parameters:
- id: constellation
  label: Constellation
  dtype: raw
  default: qam

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ ijdd_gr.Constellation(constellation).q >= 4 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.mapper_bc(${constellation})

documentation: |-
  Maps each GF(q) symbol to its constellation point.

  An input of q or more is logged, tagged bad_symbol and counted by bad_symbols().

file_format: 1
