id: ijdd_gr_depacketizer_b
label: IJDD Depacketizer
category: '[IJDD]/Modem'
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
- id: pdus
  domain: message
  optional: true
- id: reports
  domain: message
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.depacketizer_b(${code})

documentation: |-
  Decoded messages in, with their "packet" tags; the packets whose CRC-32 is right out. The ports are
  those of the IJDD Packet Receiver.

  For a Function Probe: packets_good(), packets_failed(), packets_missed().

file_format: 1
