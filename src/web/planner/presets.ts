import { QUBIT_SLOTS } from '../../core/clicks/slots.js';
import { misfitOf } from '../../core/config/model-conflicts.js';
import { parsePipeline } from '../../core/config/parse.js';
import type { Pipeline, PipelineInput } from '../../core/config/schema.js';
import type { BaseParameter } from '../../core/model/parameters.js';
import { range, recordOf } from '../../core/numeric/arrays.js';
import { PARTIES, perParty } from '../../core/parties.js';
import type { Setup } from '../../core/setups/setup.js';
import { pathOf } from './knobs.js';
import { MEASURES, roundedValue, written } from './measures.js';
import { type Checked, checked, type Plan, withValue } from './plan.js';
import { SETTINGS } from './settings.js';
import { planOf } from './tidy.js';

/** An overhead pass of 400 s at 500 km. The beam spreads with the range, and loss and background grow with the air mass. */
function overheadPass(): Plan[] {
  const [earth, orbit, radiansPerSecond] = [6371, 6871, 1.107e-3];
  return range(21).map((i) => {
    const turn = radiansPerSecond * 20 * (i - 10);
    const distance = Math.sqrt(earth ** 2 + orbit ** 2 - 2 * earth * orbit * Math.cos(turn));
    const airMass = distance / (orbit * Math.cos(turn) - earth);
    return {
      time: 20 * i,
      loss: `${(29 + 20 * Math.log10(distance / (orbit - earth)) + airMass).toFixed(1)} dB`,
      backgroundRate: `${(3 * airMass).toFixed(1)} kHz`,
    };
  });
}

/** Links to start from, for the first set-up. The paper's has the detectors of its figures, and the others are made up. */
export const PRESETS: Record<string, Plan & { name: string }> = {
  paper: {
    name: "The paper's link",
    framing: { dimension: 4, binSize: '15 ns' },
    model: {
      kind: 'paper',
      pairRate: '1 MHz',
      loss: '10 dB',
      efficiency: '90 %',
      backgroundRate: '50 Hz',
      darkRate: '50 Hz',
      jitter: '1 ns',
      duration: '10 min',
    },
  },
  fibre: {
    name: 'Fibre link',
    framing: { dimension: 4, binSize: '1 ns' },
    model: {
      kind: 'continuous',
      pairRate: '10 MHz',
      visibility: '98 %',
      bandwidth: '0.2 nm',
      loss: '2 dB',
      efficiency: '80 %',
      darkRate: '50 Hz',
      jitter: '20 ps',
      deadTime: '25 ns',
      duration: '10 min',
      bob: { fibre: { length: '40 km' } },
    },
  },
  daylight: {
    name: 'Free space by day',
    framing: { dimension: 4, binSize: '500 ps' },
    model: {
      kind: 'continuous',
      pairRate: '15 MHz',
      visibility: '98 %',
      efficiency: '60 %',
      darkRate: '500 Hz',
      jitter: '20 ps',
      deadTime: '30 ns',
      duration: '10 min',
      alice: { loss: '3 dB' },
      bob: { loss: '18 dB', backgroundRate: '100 kHz' },
    },
  },
  satellite: {
    name: 'Satellite pass',
    framing: { dimension: 4, binSize: '600 ps' },
    model: {
      kind: 'continuous',
      pairRate: '20 MHz',
      visibility: '98 %',
      efficiency: '60 %',
      darkRate: '500 Hz',
      jitter: '20 ps',
      deadTime: '30 ns',
      alice: { loss: '3 dB' },
      profilePoints: overheadPass(),
    },
  },
};

/** The same link, source and detectors on another bench, with all its outputs watched. What that has no use for is left out. */
export function onSetup({ pipeline, link }: Checked, setup: Setup): Plan {
  const { roles, framingKeys, isPulsed, kinds } = setup;
  const { dimension, binSize } = link.framing;
  const bench = {
    detectors: perParty((party) =>
      recordOf(roles, (role) => 1 + roles.indexOf(role) + roles.length * PARTIES.indexOf(party)),
    ),
    framing: framingKeys.includes('window')
      ? { window: binSize }
      : { ...(!setup.dimension && { dimension }), binSize, ...(isPulsed && { sync: 0 }) },
  };
  const isKept = kinds.includes(link.model.kind);
  const model = {
    ...pipeline.model,
    ...(!isKept && { kind: kinds[0], jitterModel: 'uniform' }),
    ...(isPulsed && { pulseRate: roundedValue(MEASURES.rate, 1 / (2 * QUBIT_SLOTS * binSize), 2) }),
  } as Pipeline['model'];
  const bare = parsePipeline(bench as PipelineInput);
  const unused = (Object.keys(SETTINGS) as BaseParameter[]).filter(
    (name) => misfitOf({ ...bare, model }, name) || (!isKept && (name === 'early' || name === 'late')),
  );
  const { name, key, select, analysis } = pipeline;
  const carried = unused
    .flatMap((own) => [undefined, ...PARTIES].map((party) => pathOf(own, party)))
    .reduce<Plan>((plan, path) => withValue(plan, path, undefined), {
      name,
      ...bench,
      analysis: { ...analysis, normalization: undefined },
      select,
      key,
      model,
    });
  return planOf(checked(carried).pipeline);
}

/** Benches that see all their photons through interferometers suffer more from accidentals. They get at most so many pairs a bin. */
const PAIRS_PER_BIN = 0.004;

export function presetPlan(preset: string, setup: Setup): Plan {
  const first = checked(PRESETS[preset]);
  const { model, framing } = first.link;
  const most = setup.toaProbability ? model.pairRate : roundedValue(MEASURES.rate, PAIRS_PER_BIN / framing.binSize, 1);
  return withValue(onSetup(first, setup), pathOf('pairRate'), written(MEASURES.rate, Math.min(most, model.pairRate)));
}

/** The preset that a plan is, if nothing in it has been changed. */
export function presetOf({ pipeline, link }: Checked): string | undefined {
  const preset = Object.keys(PRESETS).find((own) => PRESETS[own].name === pipeline.name);
  const isSame = preset && JSON.stringify(presetPlan(preset, link.setup)) === JSON.stringify(planOf(pipeline));
  return isSame ? preset : undefined;
}
