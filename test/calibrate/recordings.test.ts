import { expect, it } from 'vitest';
import { analyzeClicks, loadPipeline, runPipeline } from '../../src/index.js';
import { CASES, codes, DATA, describeWithData, readJson, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { initAndRun, rolesOf } from '../helpers/init.js';
import { LONG } from '../helpers/long.js';

const { folder, file } = scratch();

describeWithData('entangled pairs on two free-running taggers', () => {
  it.each(['100hz', '1khz', '10khz'])('are certified after init and run, with a beacon at %s', LONG, async (name) => {
    const expected = readJson(`${DATA}/two-clocks/expected.json`)[name];
    const files = ['alice', 'bob'].map((party) => `${DATA}/two-clocks/${name}-${party}.txt`);
    const init = JSON.parse((await inProcess(['init', ...files, '--force', '--json'], { cwd: folder })).stdout);
    expect(init).toMatchObject({ setup: 'qubit-receiver', certainty: 'sure' });
    const { certified, estimate, calibration, clicks, timeline, warnings } = JSON.parse(
      (await inProcess(['run', '--json'], { cwd: folder })).stdout,
    );
    expect(certified.schmidtNumber).toBe(2);
    const trusting = analyzeClicks(clicks, { multiPhoton: 'assumed' }).certified;
    expect(trusting.fidelity).toSatisfy((fidelity) => fidelity > 0.74 && fidelity < estimate.fidelity);
    // The beacon's flashes fire most detectors, and so are no cross clicks.
    expect(trusting.fidelity - certified.fidelity).toSatisfy((cost) => cost > 0 && cost < 0.05);
    expect(Math.abs(estimate.fidelity - 0.82)).toBeLessThan(0.04);
    // The expected offset is at the clocks' zero, and ours at the first tag: under a millisecond of drift apart.
    expect(Math.abs(calibration.clock.offset * 1e3 - expected.offsetMs)).toBeLessThan(1.7e-4);
    expect(calibration.clock.drift * 1e6).toBeCloseTo(expected.driftPpm, 2);
    expect(calibration.repeat.kind).toBe('beacon');
    expect(calibration.repeat.period * 1e6).toBeCloseTo(expected.beaconPeriodUs, 2);
    // In two of the recordings the taggers stop apart, and nothing else changes.
    expect(timeline.changes.map(({ cause }) => cause)).toEqual(name === '1khz' ? [] : ['gap']);
    expect(codes({ warnings }).filter((code) => /changing|gaps|select|unstable/.test(code))).toEqual([]);
  });
});

describeWithData('entangled pairs on one tagger, with an echo', () => {
  it('are those of a qubit receiver, once the echo is seen through', LONG, async () => {
    const { pipeline } = readJson(`${DATA}/text-two-party/expected.json`);
    const tags = `${DATA}/text-two-party/${pipeline.source.tags}`;
    const { findings, result } = await initAndRun([tags], file, { tick: 78.125e-12 });
    const channels = Object.values(rolesOf(findings)).map((own) => Object.values(own).sort());
    expect(channels).toEqual([
      [0, 1, 2, 3],
      [4, 5, 6, 7],
    ]);
    expect(findings.warnings).toContainEqual({
      code: 'echo',
      message: expect.stringMatching(/channel 0 .* 16\.\d ns/),
    });
    expect([result.setup, result.certified.schmidtNumber]).toEqual(['qubit-receiver', 2]);
  });
});

describeWithData(
  "init on another program's tags",
  () => {
    const ROLES = { alice: { toa: 1, plus: 2, minus: 3 }, bob: { toa: 4, plus: 5, minus: 6 } };
    const at = (name) => `${CASES}/calibration/${name}`;

    it.each([
      ['tick-5ps', 'tick5.ptu', []],
      ['pulsed-t3', 'pulsed.ptu', []],
      ['software-channel', 'virtual.dump', ['software-channel']],
      ['echo', 'echo.ptu', ['echo']],
      ['drift-in-one-file', 'drift.ptu', []],
    ])('keeps the key of %s', LONG, async (name, tags, notes) => {
      const { findings, result } = await initAndRun([at(`${name}/${tags}`)], file);
      const right = await runPipeline(await loadPipeline(at(`${name}/right.yaml`)));
      expect([rolesOf(findings), findings.framing.binSize, findings.certainty]).toEqual([ROLES, 2e-9, 'sure']);
      expect(codes(findings)).toEqual(notes);
      expect(right.estimate.vonNeumannKeyRate).toBeGreaterThan(0);
      expect(result.estimate.vonNeumannKeyRate / right.estimate.vonNeumannKeyRate).toBeGreaterThan(0.95);
    });

    it('leaves falling edges out, and certifies nothing at a visibility of 0', LONG, async () => {
      const { findings, result } = await initAndRun([at('both-edges/edges.dump')], file);
      expect(findings.detectors.map(({ channel }) => channel).sort()).toEqual([1, 2, 3, 4, 5, 6]);
      expect(result.certified).toMatchObject({ schmidtNumber: 1, eof: 0 });
    });

    it.each([
      ['large-drift', 2.418e-3, -165e-6],
      ['beacon', 18.062e-3, -20e-6],
    ])('finds the clock of %s', LONG, async (name, offset, drift) => {
      const { clock } = (await initAndRun([at(`${name}/alice.ptu`), at(`${name}/bob.ptu`)], file)).result.calibration;
      expect(clock).toMatchObject({ offset: expect.closeTo(offset, 6), drift: expect.closeTo(drift, 6) });
    });

    it.each(['pulsed-sync', 'divided-sync'])('finds the sync and the origin of %s', LONG, async (name) => {
      const { findings, result } = await initAndRun([at(`${name}/run.ptu`)], file);
      expect(findings.framing).toMatchObject({ sync: 7, dimension: 2, origin: expect.closeTo(2e-9, 10) });
      expect(result.clicks.pulsesPerSync).toBe(8);
      expect(result.certified.vonNeumannKeyRate).toBeGreaterThan(19_500);
    });
  },
  CASES,
);
