import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadPipeline, runPipeline } from '../../src/index.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { codes, DATA, describeWithData, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { LONG } from '../helpers/long.js';

const { folder, file } = scratch();

describeWithData('real recordings on two clocks', () => {
  it.each([
    ['100hz', 100],
    ['1khz', 1e3],
    ['10khz', 1e4],
  ])('%s is turned by about 27°, with a model and without, and is not fitted in full', LONG, async (name, beacon) => {
    const files = ['alice', 'bob'].map((party) => join(DATA, 'two-clocks', `${name}-${party}.txt`));
    await inProcess(['init', ...files, '--out', `${name}.yaml`], { cwd: folder });
    const result = await runPipeline(
      await loadPipeline(file(`${name}.yaml`), [
        `model={ pairRate: 1 MHz, loss: 10 dB, jitter: 0.8 ns, darkRate: ${4 * beacon} }`,
        'fit=[pairRate, alice.loss, bob.loss, visibility, keyVisibility, rotation, efficiencies]',
      ]),
    );
    const { angle, asMeasured, turnedBack } = result.quality.rotation;
    expect(Math.abs(angle.value + (27 * Math.PI) / 180)).toBeLessThan(3.5 * angle.standardError);
    expect(turnedBack.keyRate.key).toBeGreaterThan(3 * asMeasured.keyRate.key);
    expect(terminalText(reportOf(result)).replace(/\s+/g, ' ')).toMatch(/The beacon's tags count as photons/);

    const { fitted, advice, degenerate } = result.comparison;
    expect(Math.abs((fitted.rotation * 180) / Math.PI + 27)).toBeLessThan(2);
    expect(Math.abs(fitted.pairRate / result.quality.source.pairRate.value - 1)).toBeLessThan(0.1);
    expect([advice.limits[0].cause, degenerate]).toEqual(['rotation', []]);
    expect(codes(result)).toContain('model-rejected');
    expect(codes(result)).not.toContain('unconverged-fit');
  });
});
