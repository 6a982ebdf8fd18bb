import { printable } from '../report/document.js';
import { columns } from '../report/terminal.js';
import type { LiveView } from './view.js';

/** The main numbers, as a block to be drawn again and again. */
export function liveScreen({ name, status, extent, gauges, singles, verdicts, checks }: LiveView): string[] {
  const failed = checks.filter((check) => check.status === 'failed').map(({ code }) => code);
  const rows = [
    ...gauges.map(({ label, value, recent }) => [label, value, recent]),
    ...singles.rates.map((rate) => [rate.name, rate.value, '']),
    ...verdicts.map(({ question, answer }) => [question, answer, 'provisional']),
    ...(failed.length > 0 ? [['Failed checks', String(failed.length), failed.join(', ')]] : []),
  ];
  return [printable(`${name}: ${extent}`), printable(status), '', ...columns(rows, 3)];
}

/** The same in one line, for a log. */
export function liveLine({ state, status, extent, gauges, verdicts }: LiveView): string {
  const figures = [
    ...gauges.map(({ label, value }) => `${label.split(',')[0].toLowerCase()} ${value}`),
    ...verdicts.map(({ question, answer }) => `${question.toLowerCase()}: ${answer}`),
  ];
  if (state === 'waiting' || figures.length === 0) return status;
  return `${extent}: ${figures.join('; ')} (provisional).${state === 'live' ? '' : ` ${status}`}`;
}
