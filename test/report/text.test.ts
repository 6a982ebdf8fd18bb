import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toCsv } from '../../src/core/result/csv.js';
import { formatBound } from '../../src/core/units.js';
import { htmlPage } from '../../src/report/html.js';
import { markdownText } from '../../src/report/markdown.js';
import { reportOf } from '../../src/report/report.js';
import { terminalText } from '../../src/report/terminal.js';
import { FRAMING, MODEL, predict } from '../helpers/links.js';

it('prints a bound on its safe side', () => {
  fc.assert(
    fc.property(fc.double({ min: 1e-12, max: 1e12, noNaN: true }), (value) => {
      const [lower, upper] = ['lower', 'upper'].map((side) => Number(formatBound(value, side).replaceAll(',', '')));
      expect([lower <= value * (1 + 1e-9), upper >= value * (1 - 1e-9), upper / lower < 1.0011]).toEqual([
        true,
        true,
        true,
      ]);
    }),
  );
  expect([formatBound(0.99999, 'lower'), formatBound(0.99999, 'upper'), formatBound(123_456, 'lower')]).toEqual([
    '0.9999',
    '1',
    '123,400',
  ]);
});

it('says "no key" to people, and keeps the sign in JSON', () => {
  const result = predict({ framing: FRAMING, model: { ...MODEL, visibility: 0.1 } });
  expect(result.estimate.vonNeumannKeyRate).toBeLessThan(0);
  expect(terminalText(reportOf(result))).toMatch(/Key rate, von Neumann \(bit\/s\) +no key/);
});

it('explains toa and TSUP before it uses them, and only if it does', () => {
  const report = reportOf(predict({ framing: FRAMING, model: MODEL }));
  const warned = { ...report, warnings: [{ code: 'x', message: 'There are no TSUP counts.' }] };
  const page = (own) => htmlPage(own, { drawings: new Map() });
  for (const render of [terminalText, markdownText, page]) {
    expect(
      render(warned)
        .match(/.{0,40}?\b(toa|TSUP)\b/g)
        .slice(0, 2)
        .join(''),
    ).toMatch(/Time basis: time of arrival \(toa\)\. Phase basis: temporal superposition \(TSUP$/);
    expect(render({ ...report, sections: [] })).not.toMatch(/toa|TSUP/);
  }
});

it('leaves nothing in a CSV that a terminal would obey', () => {
  expect(toCsv([{ '\x07': '\x1b[2J\r\x9b\u202ea\nb' }])).toBe('\\u0007\n"\\u001b[2J\\u000d\\u009b\\u202ea\nb"\n');
  fc.assert(
    fc.property(fc.string({ unit: 'binary-ascii' }), (name) => {
      expect(toCsv([{ name }])).not.toMatch(/[^\P{Cc}\t\n]/u);
    }),
  );
});

it('keeps a name as text in the terminal, Markdown and CSV', () => {
  const report = reportOf(predict({ name: '\x1b[2J<b>[a](b)\n# *x*', framing: FRAMING, model: MODEL }));
  expect(terminalText(report).split('\n')[0]).toBe('\\u001b[2J<b>[a](b)\\u000a# *x*');
  expect(markdownText(report).split('\n')[0]).toBe('# \\\\u001b\\[2J&lt;b>\\[a\\](b)\\\\u000a\\# \\*x\\*');
  expect(toCsv([{ a: '=1+1', b: -2, c: 'x,"y"', d: null }])).toBe('a,b,c,d\n\'=1+1,-2,"x,""y""",\n');
});
