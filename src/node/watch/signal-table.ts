import { settingText } from '../../core/clicks/setting.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import { setupNamed } from '../../core/setups/table.js';
import { formatCount, formatTime } from '../../core/units.js';
import { type Block, type Section, table, text } from '../../report/document.js';
import { UNKNOWN } from '../../report/labels.js';
import { measuredText, NOT_NEGATIVE } from '../../report/uncertainty.js';
import type { Entry } from './ledger.js';
import { partySingles } from './signal.js';
import { qualityOfRun } from './standing.js';

/** A run's cells, by their headings. */
type Cells = Record<string, string | undefined>;

function qualityCells(run: Entry): Cells {
  const figures = qualityOfRun(run).map(({ label, figure, range, unit }) => [label, measuredText(figure, range, unit)]);
  return { Setting: run.setting && settingText(run.setting), ...Object.fromEntries(figures) };
}

function countCells({ duration, quality, counts }: Entry): Cells {
  const singles = PARTIES.map((party) => {
    const rate = partySingles(quality, party);
    return [`Singles, ${partyLabel(party)} (1/s)`, rate && measuredText(rate, NOT_NEGATIVE)];
  });
  return {
    Duration: duration === undefined ? undefined : formatTime(duration),
    ...Object.fromEntries(singles),
    Coincidences: counts && formatCount(counts.coincidences),
    Errors: counts?.errors === undefined ? undefined : formatCount(counts.errors),
  };
}

/** A row for each analysed run, newest first, in the columns that any of them fills. */
function tableOf(runs: Entry[], cellsOf: (run: Entry) => Cells): Block {
  const shown = runs.flatMap((run, i) => {
    const name = `${i + 1}${run.status === 'incomplete' ? ' (part)' : ''}`;
    return run.quality && !run.copyOf ? { name, cells: cellsOf(run) } : [];
  });
  const head = [...new Set(shown.flatMap(({ cells }) => Object.keys(cells)))].filter((heading) =>
    shown.some(({ cells }) => cells[heading]),
  );
  const rows = shown.map(({ name, cells }) => [name, ...head.map((heading) => cells[heading] ?? UNKNOWN)]);
  return table(['Run', ...head], rows.reverse());
}

export function signalSections(runs: Entry[]): Section[] {
  const first = runs.find(({ quality }) => quality);
  if (!first) return [];
  const counted =
    first.counts?.errors === undefined
      ? 'The coincidences are the pairs in the three peaks.'
      : `The coincidences are those of all bases, and the errors those of the ${setupNamed(first.setup).words.bases.time}.`;
  const isSelected = runs.some(({ selection }) => selection?.excluded.length);
  const extent = isSelected
    ? " Like the bounds, they are of each run's selected stretches; the counts are of the whole run."
    : '';
  return [
    {
      title: 'Signal quality',
      blocks: [tableOf(runs, qualityCells), text(`Raw figures, with accidentals; ± is one standard error.${extent}`)],
    },
    {
      title: 'Counts',
      blocks: [tableOf(runs, countCells), text(`Singles are summed over a party's detectors. ${counted}`)],
    },
  ];
}
