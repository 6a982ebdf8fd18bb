# yaml-language-server: $schema=../pipeline.schema.json
# Interferometers of one bin and of four, recorded in turn.
name: Several delays
source:
  simulate: { duration: 1 s }
detectors:
  alice: { plus: 2, minus: 3 }
  bob: { plus: 5, minus: 6 }
runs:
  - { name: arrival times, detectors: { alice: { toa: 1 }, bob: { toa: 4 } } }
  - { name: short delay }
  - { name: long delay, lag: 4 }
framing: { dimension: 16, binSize: 1 ns }
model: { kind: continuous, pairRate: 1 MHz, visibility: 0.97, loss: 0.2, jitter: 5 ps }
sweep:
  over:
    dimension: [4, 8, 16]
