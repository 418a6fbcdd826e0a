id: ijdd_gr_constellation
label: QAM Constellation
category: '[IJDD]'
flags: [show_id, python]

parameters:
- id: kind
  label: Kind
  dtype: enum
  default: qam
  options: [qam, points]
  option_labels: [QAM, Own points]
  hide: part
- id: q
  label: Size (q)
  dtype: int
  default: code.q
  hide: ${ 'none' if kind == 'qam' else 'all' }
- id: points
  label: Points
  dtype: raw
  default: '[1+1j, -1+1j, 1-1j, -1-1j]'
  hide: ${ 'all' if kind == 'qam' else 'none' }
- id: normalize
  label: Scale to Unit Energy
  dtype: bool
  default: 'True'
  hide: ${ 'all' if kind == 'qam' else 'part' }

value: ${ ijdd_gr.Constellation.qam(q) if kind == 'qam' else ijdd_gr.Constellation(points, normalize) }

templates:
  imports: from gnuradio import ijdd_gr
  var_make: |-
    % if kind == 'qam':
    self.${id} = ${id} = ijdd_gr.Constellation.qam(${q})
    % else:
    self.${id} = ${id} = ijdd_gr.Constellation(${points}, ${normalize})
    % endif

documentation: |-
  One point for each symbol of GF(q), shared by the mapper and the decoder. Give it the ID "qam",
  which the other blocks use by default.

  QAM has unit mean energy: Gray squares for q = 4, 16, 64 and 256, a Gray rectangle for 8, and
  quasi-Gray crosses for 32 and 128.

  Own points: a list of q complex numbers in the order of their symbols, or the ID of one of GNU
  Radio's Constellation Objects.

file_format: 1
