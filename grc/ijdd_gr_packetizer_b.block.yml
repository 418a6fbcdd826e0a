id: ijdd_gr_packetizer_b
label: IJDD Packetizer
category: '[IJDD]/Modem'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- id: pdus
  domain: message

outputs:
- domain: stream
  dtype: byte
- id: sent
  domain: message
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.packetizer_b(${code})

documentation: |-
  Byte PDUs in; GF(q) symbols out, with a CRC-32 added, padded to whole messages and whitened. A tag
  "packet" marks the first symbol of each.

  Packetizer, Encoder, Mapper and Framer in a row make the IJDD Packet Transmitter.

  For a Function Probe: packets_sent(), packets_dropped().

file_format: 1
