# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's tables for d = 2 and d = 8, with the bin size optimised for each figure in turn, over the loss.
name: Other targets, over the loss
model: { kind: paper, jitter: 1 ns, efficiency: 0.9, pairRate: 1e6, backgroundRate: 50, darkRate: 50 }
sweep:
  cases: [{ dimension: 2 }, { dimension: 8 }]
  over:
    loss: { from: 0, to: 0.95, step: 0.05 }
  optimize: [binSize]
  maximize: [minEntropyKeyRate, minEntropyKey, eof, entanglementRate, fidelity]
