id: ijdd_gr_decoder_cb
label: IJDD Decoder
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
- id: algorithm
  label: Algorithm
  dtype: enum
  default: ijdd
  options: [ijdd, auto, ijdd-soft, qspa, ems]
  option_labels: [IJDD (the paper's), Auto, IJDD with soft votes, FFT-QSPA, Extended min-sum]
- id: max_iterations
  label: Max Iterations
  dtype: int
  default: '50'
- id: alignment
  label: Codeword Boundary
  dtype: enum
  default: auto
  options: [auto, fixed, tag]
  option_labels: [Find it, First sample, Follow a tag]
  hide: ${ 'part' if alignment == 'auto' else 'none' }
- id: frame_tag
  label: Frame Tag
  dtype: string
  default: frame_start
  hide: ${ 'none' if alignment == 'tag' else 'all' }
- id: output
  label: Output
  dtype: enum
  default: messages
  options: [messages, codewords]
  option_labels: [Messages, Codewords]
  hide: ${ 'part' if output == 'messages' else 'none' }
- id: tags
  label: Tag Each Frame
  dtype: bool
  default: 'True'
  hide: part
- id: radius
  label: Search Radius (d_min)
  category: Tuning
  dtype: real
  default: '1.415'
  hide: ${ 'part' if algorithm == 'ijdd' else 'all' }
- id: threshold
  label: Vote Threshold
  category: Tuning
  dtype: int
  default: '3'
  hide: ${ 'part' if algorithm == 'ijdd' else 'all' }
- id: schedule
  label: Schedule
  category: Tuning
  dtype: enum
  default: flooding
  options: [flooding, layered]
  option_labels: [Flooding, Layered]
  hide: ${ 'part' if algorithm in ('qspa', 'ems') else 'all' }
- id: scaling
  label: Scaling (0 = default)
  category: Tuning
  dtype: real
  default: '0'
  hide: ${ 'part' if algorithm in ('qspa', 'ems') else 'all' }
- id: list_size
  label: List Size (0 = default)
  category: Tuning
  dtype: int
  default: '0'
  hide: ${ 'part' if algorithm == 'ems' else 'all' }
- id: bounded_effort
  label: Bounded Effort
  category: Tuning
  dtype: bool
  default: 'False'
  hide: ${ 'part' if algorithm == 'auto' else 'all' }

inputs:
- domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: byte
- label: corrected
  domain: stream
  dtype: complex
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ ijdd_gr.Constellation(constellation).q == code.q }
- ${ 1 <= max_iterations <= 10000 }
- ${ radius > 0 }
- ${ threshold >= 0 }
- ${ 0 <= scaling <= 1 }
- ${ list_size == 0 or list_size >= 2 }
- ${ alignment != 'tag' or len(frame_tag) > 0 }

templates:
  imports: from gnuradio import ijdd_gr
  make: |-
    ijdd_gr.decoder_cb(
        ${code}, ${constellation}, '${algorithm}', ${max_iterations},
        alignment='${alignment}', frame_tag=${frame_tag}, output='${output}', tags=${tags},
        radius=${radius}, threshold=${threshold}, schedule='${schedule}', scaling=${scaling},
        list_size=${list_size}, bounded_effort=${bounded_effort})

documentation: |-
  Detects and decodes each n samples into k GF(q) symbols. It needs one sample per symbol, at the
  constellation's own gain and phase. Behind Channel Model, set that block's taps to 1.

  Algorithm: IJDD is the paper's, and the fastest. Auto is nearly as fast, 1.5 dB more sensitive,
  and suits every code. With a radio upstream, turn on its Bounded Effort.

  Codeword Boundary: "Find it" searches after a frame fails, and moves only to where one decodes.

  Each frame's first symbol is tagged converged, iterations, corrected_symbols and snr_db (Es/N0).
  A frame that fails still gives its k best guesses. The second output has the corrected samples.

  For a Function Probe: frames(), failed_frames(), iterations(), corrected_symbols(), slips(),
  snr_db().

file_format: 1
