import type { Clicks } from '../../core/clicks/clicks.js';
import { lagsOf, pairsOf, partsOf } from '../../core/clicks/parts.js';
import type { Result } from '../../core/result/result.js';
import type { SetupName } from '../../core/setups/setup.js';
import { formatCount, formatNumber, formatPercent, formatTime } from '../../core/units.js';
import { assumptionSentences } from './assumptions.js';
import { number, type Prose, prose } from './prose.js';
import { KEY_WITNESS, PRIVACY_AMPLIFICATION, TEXTBOOK_KEY, TRADE_OFFS } from './references.js';

const time = (seconds: number): string => formatTime(seconds, 6);

function origin({ clicks: { duration }, provenance: { source, version, tags }, runs }: Result): Prose {
  const program = `timebin ${version}`;
  if (source === 'model') return prose`We predicted the counts from a noise model, and analysed them, with ${program}.`;
  const data = tags
    ? prose`${number(formatCount(tags.total))} ${source === 'simulate' ? 'simulated ' : ''}time tags`
    : 'coincidence counts';
  const extent = [
    duration ? `covering ${formatTime(duration)}` : '',
    runs && runs.length > 1 ? `in ${runs.length} runs` : '',
  ]
    .join(' ')
    .trim();
  return prose`We analysed ${data}${extent && `, ${extent},`} with ${program}.`;
}

function frames({ dimension, binSize, binWidth, guardBins }: Clicks): Prose {
  const spacing = binSize ? ` spaced by ${time(binSize)}` : '';
  const width = binWidth && binWidth !== binSize ? ` and ${time(binWidth)} wide` : '';
  const guard = guardBins ? `, followed by ${guardBins} guard bin${guardBins > 1 ? 's' : ''}` : '';
  return prose`frames of ${number(String(dimension), 'd')} bins${spacing}${width}${guard}`;
}

function outputs(clicks: Clicks): string {
  const pairs = Math.max(...partsOf(clicks).map((run) => pairsOf(run).length));
  return pairs === 4 ? 'both outputs' : pairs === 1 ? 'one output' : 'one or both outputs';
}

/** What each set-up measured, and how its counts bound the state. */
const BENCHES: Record<SetupName, (clicks: Clicks) => Prose[]> = {
  'toa-tsup': (clicks) => [
    lagsOf(clicks).length > 0
      ? prose`Each party measured in the time basis (time of arrival) or in the phase basis (a superposition of two bins, behind an unbalanced interferometer).`
      : prose`Each party measured in the time basis (time of arrival) only, which bounds no coherence.`,
    prose`Time was divided into ${frames(clicks)}, and only frames with exactly one click for each party were kept.`,
    prose`The time basis gives the populations of the state and the phase basis bounds its coherences; from these, entanglement, fidelity and Schmidt number were bounded following Bergmayr-Mann, Murta and Huber${TRADE_OFFS}.`,
  ],
  franson: (clicks) => [
    prose`Each party detected ${outputs(clicks)} of an unbalanced interferometer (a Franson arrangement), so no time basis was recorded and no key is claimed.`,
    prose`The figures refer to the state in ${frames(clicks)}, averaged over the origin of the frames.`,
    prose`Its coherence was bounded by comparing the dark central coincidence peak with the side peaks, and its timing errors by the coincidences beyond them; from these, entanglement, fidelity and Schmidt number were bounded following Bergmayr-Mann, Murta and Huber${TRADE_OFFS}.`,
  ],
  'pulsed-qubits': (clicks) => [
    prose`Each party detected its time-bin qubit at ${outputs(clicks)} of an unbalanced interferometer, in three slots${clicks.binSize ? ` spaced by ${time(clicks.binSize)}` : ''}: the outer two are the time basis, and the middle one is the phase basis.`,
    prose`Only pulses with exactly one click for each party were kept.`,
    prose`The coherence was bounded from the middle slot at the dark fringe; from it, entanglement, fidelity and Schmidt number were bounded following Bergmayr-Mann, Murta and Huber${TRADE_OFFS}.`,
  ],
  'qubit-receiver': ({ window = 0 }) => [
    prose`Each party measured a qubit in a key basis or a test basis, with a detector for each of the four outcomes.`,
    prose`Clicks coincided within a window of ${time(window)} full width, and counted only if their party had no other within that time.`,
    prose`Entanglement, fidelity and Schmidt number were bounded from the two error rates following Bergmayr-Mann, Murta and Huber${TRADE_OFFS}, each with the least favourable of the detector efficiencies that were stated or that the counts suggest.`,
  ],
};

function handling({ clicks, runs, calibration, provenance }: Result): (Prose | false)[] {
  const [lags, darkest] = [lagsOf(clicks), runs?.filter(({ isDarkest }) => isDarkest).length ?? 0];
  const found = [calibration, ...(runs ?? []).map((run) => run.calibration)].filter((one) => one !== undefined);
  const clock = found.some((one) => one.clock) ? " and the offset and drift between the parties' clocks" : '';
  return [
    lags.length > 1 &&
      prose`The interferometer delays were ${lags.slice(0, -1).join(', ')} and ${String(lags.at(-1))} bins.`,
    darkest > 0 &&
      prose`The coherence comes from the darkest ${darkest > 1 ? `${darkest} runs` : 'run'}, and the confidence allows for that choice.`,
    found.length > 0 && prose`The channel delays${clock} were calibrated on the same tags.`,
    provenance.source !== 'clicks' && prose`Accidental coincidences were not subtracted.`,
  ];
}

function statistics({ certified, standardError }: Result): Prose | false {
  if (!certified) return prose`The figures are those of the expected counts, without counting noise.`;
  const confidence = formatPercent(certified.confidence, 8);
  return standardError
    ? prose`Certified bounds hold jointly with ${confidence} confidence; estimates use the counts as they are, are biased upward when those are few, and carry bootstrap standard errors.`
    : prose`Certified bounds are what exactly the expected counts would give at ${confidence} confidence.`;
}

function key({ keyLength }: Result): (Prose | false)[] {
  const { bits = 0, textbookBits = 0, secrecy = 0, correctness = 0, leakedBits = 0 } = keyLength ?? {};
  return [
    prose`Key rates are asymptotic, against collective attacks and with ideal error correction: the min-entropy rate uses the witness method of Kanitschar and Huber${KEY_WITNESS}, and the von Neumann rate is that of Devetak and Winter.`,
    bits > 0 &&
      prose`The finite key length is composable against coherent attacks, with secrecy ${number(formatNumber(secrecy))}, correctness ${number(formatNumber(correctness))} and ${number(formatCount(leakedBits))} bits allowed for error correction; it rests on privacy amplification with Rényi entropies${PRIVACY_AMPLIFICATION}, in a derivation that is timebin's own and has not been peer reviewed.`,
    textbookBits > 0 &&
      prose`The BBM92 length is that of Tomamichel and Leverrier${TEXTBOOK_KEY}, with the observed error rate in place of one fixed in advance.`,
  ];
}

function assumptions({ checks, standardError, keyLength }: Result, setup: SetupName): Prose[] {
  const always = [
    'the devices are trusted',
    ...(keyLength?.bits || keyLength?.textbookBits
      ? ['each basis is chosen at random for every pair', 'each coincidence holds one photon for each party']
      : []),
    ...(standardError
      ? [
          'the coincidences are independent',
          `the ${setup === 'qubit-receiver' ? 'window' : 'framing'} was chosen before the counts were seen`,
        ]
      : ['the optics are balanced and the detectors have no afterpulsing']),
  ];
  const unchecked = standardError && !checks ? ['The optics were not tested against the data.'] : [];
  return [...assumptionSentences(always, checks), ...unchecked].map((sentence) => [sentence]);
}

/** The sentences of a paragraph that says how a result was obtained, and what it rests on. */
export function methodsOf(result: Result, setup: SetupName): Prose[] {
  return [
    origin(result),
    ...BENCHES[setup](result.clicks),
    result.estimate.distillableEntanglement !== undefined &&
      prose`Beyond that work, a dual bound on the conditional von Neumann entropy gives the distillable entanglement, which also bounds the entanglement of formation.`,
    ...handling(result),
    ...(setup === 'franson' ? [] : key(result)),
    statistics(result),
    result.provisional === true &&
      prose`The figures were watched while they grew, and so are provisional: neither the confidence nor the secrecy holds if they decided when the recording stopped.`,
    ...assumptions(result, setup),
  ].filter((sentence) => sentence !== false);
}
