import type { ClickMatrices } from '../clicks/clicks.js';
import { matrixSum } from '../numeric/arrays.js';
import { PARTIES, partyLabel } from '../parties.js';
import { hasAllOutputs, silentOutputs } from '../state/links.js';
import { type Assumption, assumed, failed, passed } from './check.js';

/** With fewer toa–toa coincidences, an output may have none by chance. */
export const FEW_COINCIDENCES = 300;

function missingOutputs(clicks: ClickMatrices): string {
  return PARTIES.flatMap((party) => {
    const dark = silentOutputs(clicks, party);
    return dark.length > 0 ? `${partyLabel(party)}'s ${dark.join(' and ')}` : [];
  }).join(', nor on ');
}

/** The errors of an output that is not watched go uncounted, and any state would look coherent. */
export const ALL_OUTPUTS: Assumption = {
  code: 'outputs',
  masksLater: true,
  test(clicks) {
    if (hasAllOutputs(clicks)) return passed('Both outputs of both interferometers have coincidences.');
    if (clicks.singles && clicks.dd12 && clicks.dd21 && matrixSum(clicks.cc) < FEW_COINCIDENCES) {
      const message =
        'There are too few coincidences to show every output at work, so the visibility is unknown. Record for longer.';
      return { ...assumed(message), warning: 'no-tsup' };
    }
    const where = missingOutputs(clicks) || 'one pair of outputs';
    const message = `There are no coincidences on ${where}, so the visibility is unknown, and no entanglement or key can be shown. Connect the plus and minus outputs of both parties, name them under detectors, and check their delays.`;
    return { ...failed('coherence', message), warning: 'no-tsup' };
  },
};

export const TEST_BASIS: Assumption = {
  code: 'outputs',
  masksLater: true,
  test({ dd11, dd12, dd21, dd22 }) {
    if (dd11 && dd12 && dd21 && dd22) return passed('The test basis has all four pairs of detectors.');
    const message =
      'The test basis lacks a pair of detectors, so no entanglement or key can be shown. Give dd11, dd12, dd21 and dd22.';
    return { ...failed('coherence', message), warning: 'no-test-basis' };
  },
};
