id: ijdd_gr_file_receiver
label: IJDD File Receiver
category: '[IJDD]/Modem'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save

inputs:
- id: pdus
  domain: message

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.file_receiver(${path})

documentation: |-
  Writes the first file that it hears from an IJDD File Sender or from `ijdd tx`. Each piece goes to
  its place at once. It logs when the file is complete, or what is missing when the flowgraph stops.

  For a Function Probe: complete().

file_format: 1
