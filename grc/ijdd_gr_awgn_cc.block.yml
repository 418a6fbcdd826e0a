id: ijdd_gr_awgn_cc
label: AWGN Channel (Eb/N0)
category: '[IJDD]'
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
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '8.0'
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ ijdd_gr.Constellation(constellation).q == code.q }
- ${ -200 <= ebn0_db <= 200 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.awgn_cc(${code}, ${constellation}, ${ebn0_db}, ${seed})
  callbacks:
  - set_ebn0_db(${ebn0_db})

documentation: |-
  Adds Gaussian noise to a stream of one sample per symbol, with Es/N0 = Eb/N0 * log2(q) * k / n.
  Eb/N0 can change while running. A seed, 0 included, always gives the same noise.

  Use this block to measure error rates. Channel Model and Fast Noise Source draw from a small pool
  of values with no tail, which makes high SNRs look too good.

file_format: 1
