id: ijdd_gr_file_sender
label: IJDD File Sender
category: '[IJDD]/Modem'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: path
  label: File
  dtype: file_open
- id: repeat
  label: Times (0 = for ever)
  dtype: int
  default: '1'
- id: packet_bytes
  label: Packet Bytes (0 = auto)
  dtype: int
  default: '0'
  hide: part

inputs:
- id: sent
  domain: message

outputs:
- id: pdus
  domain: message

asserts:
- ${ isinstance(code, ijdd_gr.Code) }
- ${ repeat >= 0 }
- ${ packet_bytes == 0 or 18 <= packet_bytes <= 65535 }

templates:
  imports: from gnuradio import ijdd_gr
  make: ijdd_gr.file_sender(${code}, ${path}, ${repeat}, ${packet_bytes})

documentation: |-
  Sends a file to an IJDD File Receiver or to `ijdd rx`, and then ends the transmitter's stream.
  Sending it several times lets the receiver fill its gaps.

  Connect "pdus" to an IJDD Packet Transmitter, and that block's "sent" back to this one: it sets the
  pace, so a file of any size takes little memory.

file_format: 1
