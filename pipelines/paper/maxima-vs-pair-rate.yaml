# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's table of where each figure peaks over the pair rate, for the one row that its caption spells out.
name: Maxima over the pair rate
model: { kind: paper, jitter: 1 ns, efficiency: 0.7, loss: 0.999, backgroundRate: 50, darkRate: 50 }
sweep:
  over:
    dimension: [2, 4, 6, 8]
    pairRate: { from: 1e5, to: 5e6, step: 1e5 }
  optimize: [binSize]
