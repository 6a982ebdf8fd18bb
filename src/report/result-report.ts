import { unmetRequirements } from '../result/requirements.js';
import type { Result } from '../result/result.js';
import { formatCount, formatTime } from '../units.js';
import type { Report } from './document.js';
import { assumptionsSection, provenanceSection } from './sections/background.js';
import { adviceSection, fitSection, noiseSection, residualsSection } from './sections/model.js';
import { calibrationSection, peaksSection, timelineSection } from './sections/run.js';
import { clicksSection, figuresSection, stateSection } from './sections/state.js';
import { verdictsOf } from './sections/verdicts.js';

const SOURCES = { tags: 'Measured', simulate: 'Simulated', clicks: 'Stored counts', model: 'Predicted' };

function subtitle({
  clicks: { dimension, binSize, binWidth, duration },
  provenance: { source, tags, frames },
}: Result): string {
  const parts = [
    SOURCES[source],
    `d = ${dimension}`,
    binSize && `bins of ${formatTime(binSize, 6)}`,
    binWidth && binWidth !== binSize && `${formatTime(binWidth, 6)} wide`,
    source !== 'model' && duration && formatTime(duration),
    tags && `${formatCount(tags.total)} tags`,
    frames && `${formatCount(frames.kept)} frames kept`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** The report on a run or a prediction. */
export function resultReport(result: Result): Report {
  const { noise, calibration, diagnostics, comparison, provenance } = result;
  const warnings = [
    ...unmetRequirements(result).map((message) => ({ code: 'requirement', message })),
    ...result.warnings,
  ];
  const sections = [
    figuresSection(result),
    noise && noiseSection(noise),
    clicksSection(result),
    stateSection(result),
    diagnostics && peaksSection(diagnostics.peaks),
    calibration && calibrationSection(calibration),
    diagnostics && timelineSection(diagnostics.timeline),
    ...(comparison
      ? [fitSection(comparison), residualsSection(result, comparison), adviceSection(comparison.advice)]
      : []),
    assumptionsSection(provenance),
    provenanceSection(provenance),
  ];
  return {
    title: result.name,
    subtitle: subtitle(result),
    verdicts: verdictsOf(result, warnings),
    warnings,
    sections: sections.filter((section) => section !== undefined),
  };
}
