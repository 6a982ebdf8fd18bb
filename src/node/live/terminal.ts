import { printable } from '../../core/printable.js';
import { columns } from '../../report/terminal.js';
import type { LiveView } from '../../web/live/view.js';

/** The main numbers, as a block to be drawn again and again. */
export function liveScreen({
  name,
  status,
  clock,
  extent,
  gauges,
  singles,
  verdicts,
  checks,
  warnings,
}: LiveView): string[] {
  const failed = checks.filter((check) => check.status === 'failed').map(({ code }) => code);
  const recent = [
    ...gauges.map((gauge) => [gauge.label, gauge.value, gauge.recent]),
    ...singles.rates.map((rate) => [rate.name, rate.value, '']),
  ];
  const certified = [
    ...verdicts.map(({ question, answer }) => [question, `${answer} (provisional)`]),
    ...(failed.length > 0 ? [['Failed checks', failed.join(', ')]] : []),
    ...warnings
      .slice(0, 1)
      .map((message) => [warnings.length > 1 ? `Warning 1 of ${warnings.length}` : 'Warning', message]),
  ];
  return [
    printable(`${name}: ${extent}`),
    printable(status),
    clock?.text ?? '',
    ...columns(recent, 3),
    '',
    ...columns(certified, 2),
  ];
}

/** The same in one line, for a log. */
export function liveLine({ state, status, clock, extent, gauges, verdicts }: LiveView): string {
  const figures = [
    ...gauges.map(({ label, value }) => `${label.split(',')[0].toLowerCase()} ${value}`),
    ...verdicts.map(({ question, answer }) => `${question.toLowerCase()}: ${answer}`),
  ];
  if (state === 'waiting') return status;
  const news = [state === 'live' ? '' : status, clock?.text].filter(Boolean).join(' ');
  if (figures.length === 0) return news || status;
  return `${extent}: ${figures.join('; ')} (provisional).${news && ` ${news}`}`;
}
