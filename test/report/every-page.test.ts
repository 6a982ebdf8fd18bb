// Every command's page for every example pipeline, and for the same with a fault.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { distilPipeline, loadPipeline, runPipeline, scanPipeline } from '../../src/index.js';
import { htmlPage } from '../../src/report/html.js';
import { drawPlots } from '../../src/report/plots/draw.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { DATA, describeWithData, inProject, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { LONG } from '../helpers/long.js';
import { chartFaults, EXAMPLES, numberIn, readLatex, readPage, resultsOf } from '../helpers/pages.js';

const { file } = scratch();

const OF_A_RECEIVER = /receiver|key.basis|test.basis|\bwindows?\b|Bloch/i;
const OF_PULSES = /\bslots?\b|pulsed qubits/i;
const FOREIGN_WORDS = {
  'toa-tsup': [/Franson/, OF_A_RECEIVER, OF_PULSES],
  franson: [
    /\btoa\b|TSUP|time.basis|key (rate|length|of)|secrecy|min-entropy|error correction|frames kept/i,
    OF_A_RECEIVER,
    OF_PULSES,
  ],
  'pulsed-qubits': [/Franson|\btoa\b|TSUP/, OF_A_RECEIVER],
  'qubit-receiver': [
    /Franson|\btoa\b|TSUP|(time|phase).basis|interferometer|\b(?<!time-)(bins?|frames?|framing(?!\.window)|lanes?|fringe)\b/i,
    OF_PULSES,
  ],
};

/** The rows of the table of figures, by field. */
const ROWS = {
  fidelity: 'Fidelity',
  schmidtNumber: 'Schmidt number',
  distillableEntanglementRate: 'Distillable entanglement rate (ebit/s)',
  vonNeumannKeyRate: 'Key rate, von Neumann (bit/s)',
  vonNeumannKey: 'Key, von Neumann (bit/coincidence)',
};

const valueIn = (cell) => (/^(none|no key)$/.test(cell) ? 0 : numberIn(cell.split(/\\pm|\^\{\+|±|%/)[0]));

function expectOneFigure(result, { rows }, terminal, latex) {
  const isFailed = result.checks.some(({ status }) => status === 'failed');
  const columns = [result.certified, result.estimate].filter(Boolean);
  for (const [field, label] of Object.entries(ROWS)) {
    if (result.setup === 'franson' && field.includes('Key')) continue;
    const [onPage, inLatex] = [rows, latex].map((own) => own.find(([first]) => first === label).slice(1));
    const inTerminal = terminal.split('\n').find((line) => line.startsWith(`  ${label}  `));
    expect(inTerminal.trim().split(/ {2,}/).slice(1)).toEqual(onPage);
    columns.forEach((figures, i) => {
      const [shown, exact] = [valueIn(onPage[i]), Math.max(0, figures[field])];
      const isBound = figures === result.certified;
      const error = isBound ? 0 : (result.standardError?.[field] ?? 0);
      expect(Math.abs(shown - exact), label).toBeLessThanOrEqual(Math.max(1e-3 * exact, 0.06 * error, 1e-12));
      if (isBound) expect(shown).toBeLessThanOrEqual(exact * (1 + 1e-9));
      if (isFailed && !isBound) expect(inLatex[i]).toBe('--');
      else if (!(isBound && field === 'schmidtNumber' && shown === 1)) expect(valueIn(inLatex[i]), label).toBe(shown);
    });
  }
  const same = (pageLabel, latexLabel, figure) => {
    const shown = valueIn(rows.find(([first]) => pageLabel.test(first))[1]);
    expect(valueIn(latex.find(([first]) => latexLabel.test(first)).at(-1))).toBe(shown);
    expect(Math.abs(shown - 100 * figure.value)).toBeLessThan(Math.max(6 * figure.standardError, 0.01));
  };
  if (result.quality.visibility) same(/^Visibility, /, /^Visibility, /, result.quality.visibility);
  if (result.fringe && !isFailed)
    same(/^Raw$/, /fringe visibility, raw/, { ...result.fringe, value: result.fringe.visibility });
  if (result.keyLength?.bits) {
    const bits = (result.distilled ?? result.keyLength).bits.toLocaleString('en');
    expect(terminal).toContain(`${bits} bits`);
    expect(valueIn(latex.find(([first]) => first.startsWith('Finite key length'))[1])).toBe(result.keyLength.bits);
  }
}

function expectNoContradiction(result, { verdicts, sections, words }) {
  const isEntangled = verdicts.Entanglement.classList.contains('good');
  if (isEntangled) return;
  expect(verdicts.Key.classList.contains('good')).toBe(false);
  expect(verdicts.Confidence?.classList.contains('good')).not.toBe(true);
  expect(words).not.toMatch(/best may be quoted|To run the best row/);
  if (!result.checks?.some(({ status }) => status === 'failed')) return;
  expect(sections.Advice?.querySelector('table') ?? null).toBeNull();
  expect(sections['Bounded state']?.innerHTML ?? '').not.toMatch(/Lower bounds|Populations|its limit/);
}

function expectTruePages(results) {
  for (const [command, result] of Object.entries(results)) {
    const report = reportOf(result);
    const drawings = drawPlots(report);
    const [page, terminal] = [readPage(htmlPage(report, { drawings })), terminalText(report)];
    const words = page.words.replace(/This pipeline repeats.*/s, '');
    const found = [...FOREIGN_WORDS[result.setup], /NaN|undefined|Infinity|\d\.\d+e-(1[6-9]|[2-9]\d)/].flatMap(
      (foreign) => new RegExp(`.{0,40}(${foreign.source}).{0,30}`, foreign.flags).exec(words)?.[0] ?? [],
    );
    expect.soft(found, command).toEqual([]);
    const charts = [...drawings].filter(([{ kind }]) => kind === 'chart');
    expect
      .soft(
        charts.flatMap(([chart, svg]) => chartFaults(chart, svg)),
        command,
      )
      .toEqual([]);
    expectNoContradiction(result, page);
    const files = report.sections.find((section) => section.files?.['timebin-table.tex'])?.files;
    if (files) expectOneFigure(result, page, terminal, readLatex(files['timebin-table.tex']));
    if (result.provenance.source === 'simulate') expect(terminal).toMatch(/simulated/i);
  }
}

/** A wrong delay where tags are simulated and not calibrated, and else far too much noise. */
async function faultOf(path) {
  const { source, runs, calibrate, model } = await loadPipeline(path);
  const late = '{ 2: 3.1 ns, 3: 3.1 ns, 5: 3.1 ns }';
  if (source?.simulate && !calibrate) return [`source.simulate.delays=${late}`];
  if (model.kind === 'paper')
    return [
      'sweep.cases=[{ pairRate: 1, efficiency: 0.01, darkRate: 1e7, jitter: 1 ns }]',
      'sweep.over={ dimension: [2, 4], loss: [0.5, 0.9] }',
    ];
  return runs ? runs.map((_, i) => `runs.${i}.simulate.delays=${late}`) : ['model.visibility=0.05'];
}

const RECEIVER = file(
  'receiver.yaml',
  `source: { simulate: { duration: 1 s } }
detectors:
  alice: { zero: 1, one: 2, plus: 3, minus: 4 }
  bob: { zero: 5, one: 6, plus: 7, minus: 8 }
framing: { window: 1 ns }
model: { pairRate: 1 MHz, visibility: 0.97, loss: 3 dB, darkRate: 500 Hz, jitter: 100 ps, rotation: 10 deg, duration: 1 s }
sweep: { over: { window: [0.5 ns, 1 ns, 2 ns] } }
`,
);
const PIPELINES = [...EXAMPLES.map((name) => [name, inProject('pipelines', name)]), ['a receiver', RECEIVER]];

describe.each(PIPELINES)('%s', (name, path) => {
  const options = name === 'franson.yaml' ? {} : LONG;

  it('has pages that are true', options, async () => {
    const results = await resultsOf(path);
    expect(Object.keys(results).length).toBeGreaterThan(0);
    expectTruePages(results);
  });

  it('has pages that are true of a fault', options, async () => {
    const results = await resultsOf(path, await faultOf(path));
    const [first] = Object.values(results);
    expect(reportOf(first).verdicts[1].tone).not.toBe('good');
    expectTruePages(results);
  });
});

const DISTILLED = ['key.yaml', 'pulsed-qubits.yaml', 'franson.yaml', 'a receiver'];

it.each(PIPELINES.filter(([name]) => DISTILLED.includes(name)))('distils %s onto true pages', LONG, async (_, path) => {
  for (const changes of [[], await faultOf(path), ['model.visibility=0.75']]) {
    const { result } = await distilPipeline(await loadPipeline(path, ['source.simulate.duration=0.3 s', ...changes]));
    expect(reportOf(result).verdicts[1].tone === 'good').toBe(result.distilled.bits > 0);
    expectTruePages({ distil: result });
  }
});

describeWithData('a real recording with a beacon', () => {
  it('has pages that are true, and peaks that show the errors of its counts', LONG, async () => {
    const tags = ['alice', 'bob'].map((party) => join(DATA, 'two-clocks', `10khz-${party}.txt`));
    await inProcess(['init', ...tags, '--out', file('real.yaml')]);
    const pipeline = await loadPipeline(file('real.yaml'), ['sweep.over.window=[3 ns, 5 ns]']);
    const run = await runPipeline(pipeline);
    expectTruePages({ run, scan: await scanPipeline(pipeline) });

    const { first, step, counts } = run.diagnostics.peaks;
    const inWindow = (names) =>
      names
        .flatMap((own) => counts[own].filter((_, bar) => Math.abs(first + bar * step) <= run.clicks.window / 2))
        .reduce((a, b) => a + b);
    const [opposite, equal] = [inWindow(['dd12', 'dd21']), inWindow(['dd11', 'dd22'])];
    expect((equal - opposite) / (equal + opposite)).toBeCloseTo(run.quality.visibility.value, 2);
    expect(inWindow(['cc']) / run.clicks.cc.flat().reduce((a, b) => a + b)).toBeCloseTo(1, 1);
  });
});
