# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's figure of key per second against pair rate: two jitters, two links.
name: Key rate against pair rate
model: { kind: paper, backgroundRate: 50, darkRate: 50 }
sweep:
  cases:
    - { efficiency: 0.7, loss: 0.999 }
    - { efficiency: 0.9, loss: 0.997 }
  over:
    jitter: [1 ns, 1 ps]
    dimension: [2, 4, 6, 8]
    pairRate: { from: 1e2, to: 1e11, steps: 73, scale: log }
  optimize: [binSize]
