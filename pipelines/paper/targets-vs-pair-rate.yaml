# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's tables for d = 2 and d = 6, with the bin size optimised for each figure in turn, over the pair rate.
name: Other targets, over the pair rate
model: { kind: paper, jitter: 1 ns, efficiency: 0.9, loss: 0.997, backgroundRate: 50, darkRate: 50 }
sweep:
  cases: [{ dimension: 2 }, { dimension: 6 }]
  over:
    pairRate: { from: 1e3, to: 1e8, steps: 41, scale: log }
  optimize: [binSize]
  maximize: [minEntropyKeyRate, minEntropyKey, eof, entanglementRate, fidelity]
