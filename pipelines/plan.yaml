# yaml-language-server: $schema=../pipeline.schema.json
# Which dimension and bin width are best for a 1 ns interferometer, as the fibre to Bob gets longer?
name: Fibre link
framing:
  dimension: 4
  binSize: 1 ns
model:
  kind: continuous
  pairRate: 20 MHz
  visibility: 0.98
  loss: 3 dB
  efficiency: 0.8
  darkRate: 300 Hz
  backgroundRate: 5 kHz
  jitter: 20 ps
  bob: { loss: 20 dB }
sweep:
  over:
    dimension: [2, 4, 8]
    bob.loss: [10 dB, 20 dB, 30 dB, 40 dB, 50 dB, 60 dB]
  optimize: [binWidth]
