id: ijdd_gr_packet_tx
label: IJDD Packet Transmitter
category: '[IJDD]/Modem'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: constellation
  label: Constellation
  dtype: raw
  default: qam
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: mode
  label: Between Packets
  dtype: enum
  default: burst
  options: [burst, zero-fill, continuous]
  option_labels: [Nothing (bursts), Zeros, Idle symbols]
- id: tail_samples
  label: Zeros at the End
  dtype: int
  default: '0'
  hide: ${ 'all' if mode == 'burst' else 'part' }

inputs:
- id: pdus
  domain: message

outputs:
- domain: stream
  dtype: complex
- id: sent
  domain: message
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ ijdd_gr.Constellation(constellation).q == code.q }
- ${ 2 <= samples_per_symbol <= 64 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.packet_tx(${code}, ${constellation}, ${samples_per_symbol}, '${mode}', ${tail_samples})

documentation: |-
  Byte PDUs of 1 to 65,535 bytes in, baseband samples for a radio out. The signal is 1.35 symbol
  rates wide, and its magnitude never exceeds 0.9.

  Between Packets:
  - Nothing: bursts tagged tx_sob, tx_eob and packet_len. For USRPs, files and simulations.
  - Zeros: an unbroken stream. For a HackRF, and any radio that holds a short burst back.
  - Idle symbols: an unbroken stream of steady power.

  Zeros at the End push the last packet out of a radio's buffers before the flowgraph stops. A HackRF
  holds two million samples.

  The port "sent" announces each packet, so that a source can pace itself.

  For a Function Probe: packets_sent(), packets_dropped().

file_format: 1
