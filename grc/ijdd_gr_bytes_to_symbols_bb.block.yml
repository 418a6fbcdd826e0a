id: ijdd_gr_bytes_to_symbols_bb
label: Bytes to Symbols
category: '[IJDD]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: pad
  label: Pad Last Message
  dtype: bool
  default: 'True'
  hide: part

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
  make: ijdd_gr.bytes_to_symbols_bb(${code}, ${pad})

documentation: |-
  Cuts packed bytes into the code's GF(q) symbols, most significant bit first, one to an output byte.

  Pad Last Message: when the input ends, zeros fill the last message, so that the encoder sends it.

file_format: 1
