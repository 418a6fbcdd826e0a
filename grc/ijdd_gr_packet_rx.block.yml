id: ijdd_gr_packet_rx
label: IJDD Packet Receiver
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
  dtype: real
  default: '4'
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if sample_rate else 'part' }
- id: algorithm
  label: Algorithm
  dtype: enum
  default: auto
  options: [auto, ijdd, ijdd-soft, qspa, ems]
  option_labels: [Auto, IJDD (the paper's), IJDD with soft votes, FFT-QSPA, Extended min-sum]
- id: max_iterations
  label: Max Iterations
  dtype: int
  default: '50'
  hide: part
- id: bounded_effort
  label: Bounded Effort
  dtype: bool
  default: 'True'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- label: symbols
  domain: stream
  dtype: complex
  optional: true
- id: pdus
  domain: message
  optional: true
- id: reports
  domain: message
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ ijdd_gr.Constellation(constellation).q == code.q }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ sample_rate >= 0 }
- ${ 1 <= max_iterations <= 10000 }

templates:
  imports: from gnuradio import ijdd_gr
  make: |-
    ijdd_gr.packet_rx(
        ${code}, ${constellation}, ${samples_per_symbol}, '${algorithm}', ${max_iterations},
        sample_rate=${sample_rate}, bounded_effort=${bounded_effort})
  callbacks:
  - set_sample_rate(${sample_rate})

documentation: |-
  Baseband samples in, the packets whose CRC-32 is right out. Connect it straight to the radio: it
  finds timing, carrier and level itself, and cancels DC, IQ imbalance and short echoes. Use no AGC.

  Samples/Symbol need not be whole. Sample Rate only adds frequency_offset_hz to the metadata.

  Bounded Effort rations the work spent on a signal too weak to decode, so that it cannot stall the
  radio. Turn it off to get the most from a recording.

  pdus: each packet, with snr_db, evm_percent, frequency_offset, level_db, iterations and more.
  reports: the same figures for every frame heard, good or not. For an IJDD Link Panel.
  symbols: the synchronised data symbols. For a QT GUI Constellation Sink.

  For a Function Probe: packets_good(), packets_failed(), packets_missed(), packets_mismatched(),
  headers_failed().

file_format: 1
