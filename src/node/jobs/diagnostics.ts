import { type Clicks, MATRIX_NAMES } from '../../core/clicks/clicks.js';
import { KINDS } from '../../core/clicks/named.js';
import type { Warning } from '../../core/errors.js';
import { toNumber } from '../../core/exact.js';
import { recordOf, sum } from '../../core/numeric/arrays.js';
import { perParty } from '../../core/parties.js';
import type { Diagnostics, FrameTallies } from '../../core/result/diagnostics.js';
import { type Blocked, singlesIn, tableByBlock } from '../../core/timeline/blocks.js';
import { formatPercent } from '../../core/units.js';
import type { Measurement } from './measurement.js';

/** Above this share of multi-click frames, about a fifth of the coincidences is lost to them. */
const MANY_MULTI_CLICKS = 0.05;

function countsByBlock(clicks: Clicks): Diagnostics['timeline'] {
  const [singles, kinds] = (['singles', 'kinds'] as const).map((name) =>
    clicks.blocks ? tableByBlock(clicks as Blocked, name) : [],
  );
  return {
    step: clicks.blocks?.step ?? 1,
    clicks: singles.map((table) => sum(Object.values(singlesIn(clicks, table)).flat())),
    ...recordOf(KINDS, (kind) => kinds.map((table) => table[KINDS.indexOf(kind)])),
  };
}

/** A slice's `halves`. Its last block has another length, and is left out with the first. */
export function halvesOf(slice: Clicks): number[] {
  const { tsupSame, tsupOpposite } = countsByBlock(slice);
  const excess = tsupSame.map((same, i) => same - tsupOpposite[i]).slice(1, -1);
  const half = Math.floor(excess.length / 2);
  return [excess.slice(0, half), excess.slice(excess.length - half)].map(sum);
}

export function diagnosticsOf({ counts: [counts], clicks: [clicks] }: Measurement): Diagnostics {
  const [{ peaks, deadTimes }, { unit }] = [counts, counts.plan];
  const seconds = toNumber(unit) / 1e12;
  return {
    timeline: countsByBlock(clicks),
    // Between its pulses, a pulsed source leaves gaps that look the same.
    deadTimes: perParty((party) =>
      deadTimes.each[party].map((ticks) => (ticks && clicks.sync === undefined ? ticks * seconds : null)),
    ),
    peaks: {
      first: (peaks?.first ?? 0) * seconds,
      step: (peaks?.step ?? 1) * seconds,
      apart: (peaks?.apart ?? 0) * seconds,
      counts: peaks
        ? recordOf(
            MATRIX_NAMES.filter((name) => (clicks.peaks ?? clicks)[name]),
            (name) => peaks.counts[name],
          )
        : {},
    },
  };
}

export function frameWarnings(clicks: Clicks, { kept, singleSided, multiClick }: FrameTallies): Warning[] {
  // Overlaps use no frames.
  if (clicks.overlaps || clicks.parts?.[0].overlaps) return [];
  const share = multiClick / (kept + singleSided + multiClick);
  if (!(share > MANY_MULTI_CLICKS)) return [];
  const [groups, remedy] =
    clicks.window === undefined
      ? ['frames', 'Lower the pair rate, the dimension or binWidth']
      : ['windows', 'A beacon does that; otherwise lower the pair rate or framing.window'];
  const message = `${formatPercent(share, 2)} of the ${groups} with a click had more than one for a party (multi-click) and were discarded. ${remedy}.`;
  return [{ code: 'multi-click', message }];
}
