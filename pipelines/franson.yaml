# yaml-language-server: $schema=../pipeline.schema.json
# A continuous pump and two interferometers. For two detectors, leave out minus.
name: Franson bench
source:
  simulate: { duration: 2.5 s }
detectors:
  alice: { plus: 1, minus: 2 }
  bob: { plus: 3, minus: 4 }
framing: { dimension: 8, binSize: 2 ns, binWidth: 250 ps }
model: { pairRate: 800 kHz, visibility: 0.97, loss: 0.5, darkRate: 500 Hz, jitter: 30 ps }
sweep:
  over:
    dimension: [2, 4, 8, 16]
    binWidth: [1 ns, 500 ps, 250 ps]
