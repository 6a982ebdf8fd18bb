# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's study of the entanglement rate, which peaks at pair rates where the key has already ended.
name: Entanglement rate against pair rate
model: { kind: paper, jitter: 1 ns, efficiency: 0.9, loss: 0.997, backgroundRate: 50, darkRate: 50 }
sweep:
  over:
    dimension: [2, 4, 6, 8]
    pairRate: { from: 1e4, to: 1e8, steps: 49, scale: log }
  optimize: [binSize]
  maximize: entanglementRate
