id: ijdd_gr_error_meter_b
label: Error Rate Meter
category: '[IJDD]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: words
  label: Words
  dtype: enum
  default: messages
  options: [messages, codewords]
  option_labels: [Messages, Codewords]
- id: window
  label: Window (words)
  dtype: int
  default: '0'

inputs:
- label: sent
  domain: stream
  dtype: byte
- label: received
  domain: stream
  dtype: byte

outputs:
- label: BER
  domain: stream
  dtype: float
  optional: true
- label: SER
  domain: stream
  dtype: float
  optional: true
- label: WER
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ 0 <= window <= 10000000 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.error_meter_b(${code}, '${words}', ${window})

documentation: |-
  Compares two streams of GF(q) symbols, and after each word gives the bit, symbol and word error
  rates. GNU Radio needs outputs connected from the top, so end any that you skip in a Null Sink.

  Window: the rates cover this many of the latest words; 0 means all since the start.

  For a Function Probe: ber(), ser(), wer(). counts() has the totals, and reset() clears them.

file_format: 1
