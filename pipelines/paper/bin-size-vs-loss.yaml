# yaml-language-server: $schema=../../pipeline.schema.json
# The paper's figure of the best bin size against loss. Its caption gives no parameters, so these are the baseline
# of its last appendix, with the 10 ns jitter that its text singles out.
name: Best bin size against loss
model: { kind: paper, pairRate: 1e6, efficiency: 0.9, backgroundRate: 50, darkRate: 50 }
sweep:
  over:
    jitter: [10 ns, 1 ns, 1 ps]
    dimension: [2, 4, 6, 8]
    loss: { from: 0, to: 0.98, step: 0.02 }
  optimize: [binSize]
