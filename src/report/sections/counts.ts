import { OUTPUT_PAIRS, presentMatrices } from '../../core/clicks/clicks.js';
import { addRuns, lagsOf, runsAt } from '../../core/clicks/parts.js';
import { basisCounts, pairTable, QUBIT_OUTCOMES } from '../../core/clicks/qubits.js';
import { contrastOf, type Measured, shareOf } from '../../core/estimates/measured.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import { darkestRuns } from '../../core/state/darkest.js';
import { formatCount } from '../../core/units.js';
import { darkestText } from '../darkest.js';
import { type Plot, plots, type Section, table, text } from '../document.js';
import { matrixLabel, UNKNOWN } from '../labels.js';
import { measuredText } from '../uncertainty.js';

/** Pulsed qubits' coincidences in the darkest runs. */
export function slotsSection(result: Result): Section {
  const [{ clicks, standardError }, darkest] = [result, darkestText(result)];
  const { slots = {} } = addRuns(darkestRuns(runsAt(clicks, 1)).runs);
  const maps = OUTPUT_PAIRS.flatMap((pair): Plot[] => {
    const values = slots[pair];
    const unit = standardError ? 'counts' : 'counts/s';
    return values
      ? [
          {
            kind: 'heat',
            id: `slots-${pair}`,
            caption: matrixLabel(pair),
            values,
            scale: 'counts',
            unit,
            axes: ["Alice's slot", "Bob's slot"],
          },
        ]
      : [];
  });
  const note = `Pulses with exactly one click on each side${darkest && `, in ${darkest}`}. Slots 0 and 2 are the early and the late bin, and the centre cell interferes.`;
  return { title: 'Slots', blocks: [text(note), plots(maps)] };
}

export function clicksSection({ clicks, standardError }: Result): Section {
  const unit = standardError ? 'counts' : 'counts/s';
  const maps = presentMatrices(clicks).map(
    ([name, values]): Plot => ({
      kind: 'heat',
      id: `clicks-${name}`,
      caption: matrixLabel(name),
      values,
      scale: 'counts',
      unit,
    }),
  );
  const note = `Frames with exactly one click on each side${clicks.parts ? `, summed over the runs${lagsOf(clicks).length > 1 ? ' at lag 1' : ''}` : ''}. Colours follow the square root of the counts, on a scale for each matrix.`;
  return { title: 'Click matrices', blocks: [text(note), plots(maps)] };
}

const BASES = ['Key: zero, one', 'Test: plus, minus'];

/** A qubit receiver's two bases, as counted. */
export function basesSection({ clicks, standardError }: Result): Section {
  const values = pairTable(clicks);
  const rows = BASES.map((name, basis) => {
    const { total, errors } = basisCounts(values, basis, basis);
    const shown = (figure: Measured, least: number): string =>
      measuredText(standardError ? figure : { ...figure, standardError: null }, [least, 1], '%');
    const shares = [shown(shareOf(errors, total), 0), shown(contrastOf(total - errors, errors), -1)];
    return [name, formatCount(total), ...(total > 0 ? shares : [UNKNOWN, UNKNOWN])];
  });
  const { singles } = clicks;
  const singlesRows = PARTIES.map((party) => [partyLabel(party), ...(singles?.[party].map(formatCount) ?? [])]);
  return {
    title: 'Bases',
    brief: true,
    blocks: [
      text(
        `${standardError ? 'As counted over the whole run' : 'In one second'}, with accidental coincidences, and before any correction for efficiencies.`,
      ),
      table(['Basis', 'Coincidences', 'Error rate', 'Visibility'], rows),
      ...(singles ? [table(['Tags', ...QUBIT_OUTCOMES], singlesRows)] : []),
      plots([
        {
          kind: 'heat',
          id: 'coincidences',
          caption: 'Coincidences within the window, for each pair of detectors',
          values,
          scale: 'counts',
          unit: standardError ? 'counts' : 'counts/s',
          axes: ["Alice's outcome", "Bob's outcome"],
          names: ['0', '1', '+', '−'],
        },
      ]),
    ],
  };
}
