# yaml-language-server: $schema=../pipeline.schema.json
# One basis after the other, on the same four channels.
name: Separate runs
runs:
  - name: arrival times
    simulate: { duration: 0.5 s }
    detectors: { alice: { toa: 1 }, bob: { toa: 3 } }
  - name: interferometers
    simulate: { duration: 1 s }
    detectors:
      alice: { plus: { channel: 1, delay: 12 ns }, minus: { channel: 2, delay: 14 ns } }
      bob: { plus: 3, minus: 4 }
framing: { dimension: 4, binSize: 2 ns }
model: { kind: continuous, pairRate: 1 MHz, visibility: 0.97, loss: 0.5, jitter: 30 ps }
sweep:
  over:
    dimension: [2, 4, 8]
