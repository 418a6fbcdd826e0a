id: ijdd_gr_slicer_cb
label: QAM Slicer
category: '[IJDD]'
flags: [python]

parameters:
- id: constellation
  label: Constellation
  dtype: raw
  default: qam

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ ijdd_gr.Constellation(constellation).q >= 4 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.slicer_cb(${constellation})

documentation: |-
  Gives the symbol of the point nearest to each sample, for measuring errors before decoding. The
  decoder does not need it: it takes the samples themselves.

file_format: 1
