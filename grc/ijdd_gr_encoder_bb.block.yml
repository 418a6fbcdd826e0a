id: ijdd_gr_encoder_bb
label: LDPC Encoder
category: '[IJDD]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: frame_tag
  label: Frame Tag
  dtype: string
  default: ''
  hide: ${ 'none' if frame_tag else 'part' }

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
  make: ijdd_gr.encoder_bb(${code}, ${frame_tag})

documentation: |-
  Encodes each k message symbols into a codeword of n, with one GF(q) symbol to a byte. Put Bytes
  to Symbols first if the source gives packed bytes. Tags stay with their symbols.

  Frame Tag: if not empty, each codeword's first symbol gets a tag with this key and the value n.

  An input of q or more is logged, tagged bad_symbol and counted by bad_symbols().

file_format: 1
