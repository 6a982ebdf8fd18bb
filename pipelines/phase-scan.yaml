# yaml-language-server: $schema=../pipeline.schema.json
# Two detectors, and a phase that turns twice during one recording. Each slice is a run.
name: Phase scan
source:
  simulate: { duration: 4 s, phase: 0, phaseSweep: 720 deg }
  slices: 48
detectors:
  alice: { plus: 1 }
  bob: { plus: 2 }
framing: { dimension: 4, binSize: 2 ns, binWidth: 500 ps }
model: { pairRate: 4 MHz, visibility: 0.97, loss: 0.5, darkRate: 500 Hz, jitter: 30 ps }
sweep:
  over:
    dimension: [2, 4, 8]
