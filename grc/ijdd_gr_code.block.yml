id: ijdd_gr_code
label: LDPC Code
category: '[IJDD]'
flags: [show_id, python]

parameters:
- id: name
  label: Code
  dtype: string
  default: eg-255-175
  options: [eg-63-37, eg-255-175, eg-1023-781, eg-4095-3367]

value: ${ ijdd_gr.Code.named(name) }

templates:
  imports: from gnuradio import ijdd_gr
  var_make: self.${id} = ${id} = ijdd_gr.Code.named(${name})

documentation: |-
  A nonbinary LDPC code, shared by the encoder and the decoder. Give it the ID "code", which the
  other blocks use by default. Expressions can use code.q, code.n, code.k and code.rate.

  The name eg-N-K stands for N code symbols that carry K message symbols. The fields are GF(8),
  GF(16), GF(32) and GF(64), from the shortest code to the longest.

file_format: 1
