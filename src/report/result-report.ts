import { unmetRequirements } from '../result/requirements.js';
import type { Result } from '../result/result.js';
import { setupOfClicks } from '../setups/table.js';
import { formatCount, formatTime } from '../units.js';
import type { Report } from './document.js';
import { assumptionsSection, checksSection, provenanceSection } from './sections/background.js';
import { basesSection } from './sections/bases.js';
import { adviceSection, fitSection, noiseSection, residualsSection } from './sections/model.js';
import { calibrationSection, peaksSection, timelineSection } from './sections/run.js';
import { clicksSection, figuresSection, stateSection } from './sections/state.js';
import { verdictsOf } from './sections/verdicts.js';
import { WORDS, type Words } from './words.js';

const SOURCES = { tags: 'Measured', simulate: 'Simulated', clicks: 'Stored counts', model: 'Predicted' };

function subtitle(
  { clicks: { dimension, binSize, binWidth, window, duration }, provenance: { source, tags, frames } }: Result,
  words: Words,
): string {
  const parts = [
    SOURCES[source],
    window ? `qubit receiver · window of ${formatTime(window, 6)}` : `d = ${dimension}`,
    binSize && `bins of ${formatTime(binSize, 6)}`,
    binWidth && binWidth !== binSize && `${formatTime(binWidth, 6)} wide`,
    source !== 'model' && duration && formatTime(duration),
    tags && `${formatCount(tags.total)} tags`,
    frames && `${formatCount(frames.kept)} ${words.kept}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** The report on a run or a prediction. */
export function resultReport(result: Result): Report {
  const { noise, calibration, diagnostics, comparison, provenance } = result;
  const setup = setupOfClicks(result.clicks).name;
  const words = WORDS[setup];
  const warnings = [
    ...unmetRequirements(result).map((message) => ({ code: 'requirement', message })),
    ...result.warnings,
  ];
  const sections = [
    figuresSection(result, words),
    checksSection(result.checks),
    noise && noiseSection(noise),
    ...(setup === 'qubit-receiver' ? [basesSection(result.clicks)] : [clicksSection(result), stateSection(result)]),
    diagnostics && peaksSection(diagnostics.peaks, words),
    calibration && calibrationSection(calibration),
    diagnostics &&
      timelineSection(
        diagnostics.timeline,
        words,
        result.links.some(({ visibility }) => visibility !== null),
      ),
    ...(comparison
      ? [fitSection(comparison), residualsSection(result, comparison), adviceSection(comparison.advice)]
      : []),
    assumptionsSection(provenance, words),
    provenanceSection(provenance, words),
  ];
  return {
    title: result.name,
    subtitle: subtitle(result, words),
    verdicts: verdictsOf(result, warnings),
    warnings,
    sections: sections.filter((section) => section !== undefined),
  };
}
