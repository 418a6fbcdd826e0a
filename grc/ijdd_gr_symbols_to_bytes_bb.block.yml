id: ijdd_gr_symbols_to_bytes_bb
label: Symbols to Bytes
category: '[IJDD]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ isinstance(code, ijdd_gr.Code) }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.symbols_to_bytes_bb(${code})

documentation: |-
  Joins the code's GF(q) symbols into packed bytes, most significant bit first.

  An input of q or more is logged, tagged bad_symbol and counted by bad_symbols().

file_format: 1
