import { isKey, type Target } from '../core/bounds/figure-names.js';
import { isWindowed } from '../core/clicks/tally.js';
import type { Parameter } from '../core/model/parameters.js';
import { rowsOf, type Study } from '../core/planning/summary.js';
import type { SweepResult } from '../core/result/result.js';
import type { Verdict } from '../core/result/verdict.js';
import type { Setup } from '../core/setups/setup.js';
import { setupNamed } from '../core/setups/table.js';
import { capitalized, formatCount, formatPercent } from '../core/units.js';
import { type Block, plots, type Report, type Section, table, text } from './document.js';
import {
  figureLabel,
  figureText,
  inSentence,
  parameterHeading,
  parameterLabel,
  parameterText,
  settingsText,
  UNKNOWN,
} from './labels.js';
import { assumptionsSection, checksSection, provenanceSection } from './sections/background.js';
import { leadOf, leadSection, leadVerdicts } from './sections/lead.js';
import { studyCharts } from './sections/study-plots.js';
import { studyTable } from './sections/study-table.js';
import { problems, untested } from './sections/verdicts.js';

/** A page shows this many, and the CSV all. */
const MOST_STUDIES = 40;

function findings({ axis, maximize, crossovers, keyEnds, maxima }: Study, setup: Setup, isScan: boolean): Block[] {
  const where = (at: number | null): string => (axis && at !== null ? parameterText(axis, at, 3) : UNKNOWN);
  const near = axis ? `${isScan ? 'near' : 'at'} ${parameterLabel(axis)}` : '';
  const items = [
    ...crossovers.map(({ at, from, to }) => `The best dimension goes from ${from} to ${to} ${near} ${where(at)}.`),
    ...keyEnds.map(({ dimension, edge, at }) => `The key of d = ${dimension} ${edge} ${near} ${where(at)}.`),
  ];
  // The paper's witness is left out where distillable entanglement, which bounds the same quantity, beats it.
  const largest = (name: Target): number => maxima.find(({ figure }) => figure === name)?.value ?? 0;
  const beaten = (['eof', 'entanglementRate'] as Target[]).filter(
    (name) => name !== maximize && largest('distillableEntanglement') > largest('eof'),
  );
  const rows = maxima
    .filter(({ figure }) => figure === 'binSize' || (!beaten.includes(figure) && (setup.gives.key || !isKey(figure))))
    .map(({ figure, value, dimension, at }) => [
      ...(figure === 'binSize'
        ? [parameterHeading(isWindowed(setup) ? 'window' : figure), parameterText(figure, value)]
        : [figureLabel(figure, setup.words), figureText(figure, value)]),
      String(dimension),
      ...(axis ? [where(at)] : []),
    ]);
  const head = ['Largest', 'Value', 'd', ...(axis ? [parameterHeading(axis)] : [])];
  return [
    ...(items.length > 0 ? [{ kind: 'list' as const, items }] : []),
    ...(rows.length > 0 ? [table(head, rows)] : []),
  ];
}

/** A plain run of the best framing would claim the whole confidence and secrecy for a choice made after looking. */
function bestRowSection({ bestPipeline }: SweepResult): Section | undefined {
  if (!bestPipeline) return undefined;
  const { framing, analysis, key } = bestPipeline;
  const { dimension, binSize, binWidth, guardBins, window } = framing;
  const settings = {
    ...Object.fromEntries(
      Object.entries({ dimension, binSize, binWidth, guardBins, window }).map(([name, value]) => [
        `framing.${name}`,
        value,
      ]),
    ),
    'analysis.confidence': analysis.confidence,
    'key.secrecy': key.secrecy,
  };
  const flags = Object.entries(settings).flatMap(([name, value]) =>
    value === undefined ? [] : `--set ${name}=${value}`,
  );
  return {
    title: 'To run the best row',
    brief: true,
    blocks: [
      text(
        'The row was chosen after looking, so its run must keep its part of the risk and of the secrecy. Run the best.yaml that --out writes, or give run these flags.',
      ),
      text(flags.join(' ')),
    ],
  };
}

/** The report on a sweep or a scan. */
export function sweepReport(sweep: SweepResult): Report {
  const { name, kind, confidence, checks, rows, summary, warnings, provenance } = sweep;
  const setup = setupNamed(sweep.setup);
  const optimized =
    (kind === 'sweep' && (provenance.pipeline as { sweep?: { optimize?: Parameter[] } }).sweep?.optimize) || [];
  const lead = leadOf(sweep);
  const isLeadAlone = summary.every(({ maximize }) => maximize === lead.figure);
  const studies = summary.slice(0, MOST_STUDIES).map((study, i): Section => {
    const own = rowsOf(rows, study);
    const title = [settingsText(study.fixed), !isLeadAlone && `maximising the ${inSentence(study.maximize)}`]
      .filter(Boolean)
      .join(', ');
    const charts = studyCharts(own, study, optimized, summary.length > 1 ? `${i + 1}-` : '');
    return {
      title: capitalized(title) || 'Results',
      brief: true,
      blocks: [plots(charts), ...studyTable(own, study, optimized), ...findings(study, setup, kind === 'scan')],
    };
  });
  const unshown = summary.length - studies.length;
  const shared: Verdict[] = confidence
    ? [
        {
          question: 'Confidence',
          answer: formatPercent(confidence, 8),
          detail: `It and the key's secrecy are shared over all ${rows.length} framings, so the best may be quoted.`,
          tone: 'good',
        },
      ]
    : [];
  return {
    title: name,
    subtitle: [
      kind === 'scan' ? `Scan of ${formatCount(provenance.tags?.total ?? 0)} tags` : 'Sweep of the model',
      `${formatCount(rows.length)} point${rows.length > 1 ? 's' : ''}`,
      ...(optimized.length > 0 ? [`optimised: ${optimized.map(parameterLabel).join(', ')}`] : []),
      ...(unshown > 0 ? [`${unshown} more groups are in the CSV`] : []),
    ].join(' · '),
    verdicts: [...leadVerdicts(sweep, lead, optimized), ...shared, problems(warnings, checks), ...untested(checks)],
    warnings,
    sections: [
      leadSection(sweep, lead, optimized),
      ...studies,
      bestRowSection(sweep),
      checksSection(checks),
      assumptionsSection(provenance, setup.words, rows.find(({ keyLength }) => keyLength?.bits)?.keyLength),
      provenanceSection(provenance, setup.words),
    ].filter((section) => section !== undefined),
  };
}
