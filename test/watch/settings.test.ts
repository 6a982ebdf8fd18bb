import fc from 'fast-check';
import { expect, it } from 'vitest';
import { settingText } from '../../src/core/clicks/setting.js';
import { settingsInName, settingsOfRuns } from '../../src/node/watch/run-settings.js';
import { scratch } from '../helpers/files.js';
import { FRAMING } from '../helpers/links.js';
import { recording, watched } from '../helpers/watch.js';

const { file } = scratch();
const settingsOf = (names) =>
  settingsOfRuns(
    '.',
    names.map((name) => ({ file: name })),
    [],
  ).map((setting) => setting && settingText(setting));

it.each([
  ['run7_10mW.ptu', '10 mW'],
  ['p0p5V.ptu', '0.5 V'],
  ['2026-03-01 1,5 mW.csv', '1.5 mW'],
  ['run-3dBm.ptu', '3 dBm'],
  ['run_-3dBm.ptu', '-3 dBm'],
  ['1e-3W.dump', '0.001 W'],
  ['T25.5C.ptu.gz', '25.5 °C'],
  ['10khz-alice.txt', '10 kHz'],
  ['45deg/alice.ptu', '45 °'],
  ['60s_20μW.ptu', '20 µW'],
  ...['run7.ptu', '7A.ptu', '7_B.ptu', '10k.ptu', '2026-03-01T10.ptu', '3Kwiat.ptu', 'x_2V1.ptu'].map((name) => [
    name,
    undefined,
  ]),
])('reads %s as %s', (name, expected) => {
  expect(settingsOf([name])).toEqual([expected]);
});

it('reads back any number that a script would put in a name', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -1e6, max: 1e6 }),
      fc.nat(),
      fc.constantFrom('mW', 'V', 'dBm', 'nm'),
      (n, run, unit) => {
        expect(settingsInName(`run${run}_${n / 1000}${unit}.ptu`)).toEqual([{ value: n / 1000, unit }]);
      },
    ),
  );
});

it('takes the one that was varied, in one unit, and none if that is unclear', () => {
  expect(settingsOf(['1550nm_500uW.ptu', '1550nm_2mW.ptu'])).toEqual(['500 uW', '2000 uW']);
  expect(settingsOf(['1V_1mW.ptu', '2V_2mW.ptu'])).toEqual([undefined, undefined]);
});

it("takes the pipeline's list before a name, and follows it without a new analysis", async () => {
  const listing = (...runs) => ({ framing: FRAMING, runs: runs.map(([tags, setting]) => ({ tags, setting })) });
  const { put, edit, once, ledger, read } = watched(file('listed'), listing(['in/a_1mW.csv', '5 turns']));
  const settings = () => Object.fromEntries(ledger().runs.map((run) => [run.file, run.setting?.value]));
  for (const [i, name] of ['a_1mW.csv', 'b.csv'].entries()) put(name, recording(i));
  await once();
  expect([settings(), read('index.html').includes('Against the setting')]).toEqual([
    { 'a_1mW.csv': 5, 'b.csv': undefined },
    false,
  ]);
  edit(listing(['in/a_1mW.csv', '5 turns'], ['b.csv', '7 turns']));
  expect([await once(), settings()]).toEqual([[], { 'a_1mW.csv': 5, 'b.csv': 7 }]);
  expect(read('index.html')).toMatch(/Against the setting.*Setting \(turns\).*7 turns/s);
  edit({ framing: FRAMING, runs: ['a.csv', 'b.csv'].map((tags, phase) => ({ tags, phase })) });
  await expect(once()).rejects.toThrow(/watch analyses each file alone/);
});
