# yaml-language-server: $schema=../pipeline.schema.json
# A simulated link, analysed exactly as a recording would be.
name: Example link
source:
  simulate: { duration: 2 s, seed: 1 }
toaProbability: 0.75
framing:
  dimension: 4
  binSize: 2 ns
model:
  kind: continuous
  pairRate: 4 MHz
  visibility: 0.97
  loss: 0.5
  efficiency: 0.8
  backgroundRate: 20 kHz
  darkRate: 500 Hz
  jitter: 30 ps
  deadTime: 50 ns
fit: [pairRate, loss, jitter, visibility]
sweep:
  over:
    dimension: [2, 4, 8, 16]
    binWidth: [2 ns, 1 ns, 500 ps, 250 ps]
