import type { Warning } from '../../errors.js';
import { matrixSum } from '../../numeric/arrays.js';
import type { Result } from '../../result/result.js';
import { formatCount, formatPercent } from '../../units.js';
import type { Verdict } from '../document.js';
import { figureText } from '../labels.js';

function entanglement({ estimate, certified }: Result): Verdict {
  const question = 'Entanglement';
  const { schmidtNumber, eof } = certified ?? estimate;
  if (schmidtNumber > 1) {
    const amount = eof > 0 ? `, and at least ${figureText('eof', eof)} ebit per coincidence` : '';
    return { question, answer: 'Yes', detail: `Schmidt number at least ${schmidtNumber}${amount}.`, tone: 'good' };
  }
  if (estimate.schmidtNumber === 1)
    return { question, answer: 'None shown', detail: 'A separable state could give these counts.', tone: 'bad' };
  const detail = `The counts suggest Schmidt number ${estimate.schmidtNumber}, but do not prove it.`;
  return { question, answer: 'Not certified', detail, tone: 'doubtful' };
}

function key({ estimate, certified }: Result): Verdict {
  const question = 'Key';
  const { vonNeumannKey, vonNeumannKeyRate, minEntropyKey } = certified ?? estimate;
  if (vonNeumannKey > 0) {
    const bits = figureText('vonNeumannKey', vonNeumannKey);
    const answer = vonNeumannKeyRate
      ? `≥ ${figureText('vonNeumannKeyRate', vonNeumannKeyRate)} bit/s`
      : `≥ ${bits} bit/coincidence`;
    return {
      question,
      answer,
      detail: `${bits} bit per coincidence (von Neumann); min-entropy: ${figureText('minEntropyKey', minEntropyKey)}.`,
      tone: 'good',
    };
  }
  if (estimate.vonNeumannKey <= 0)
    return { question, answer: 'No key', detail: 'Error correction costs more than is secret.', tone: 'bad' };
  const detail = `The counts suggest ${figureText('vonNeumannKey', estimate.vonNeumannKey)} bit per coincidence, but do not prove it.`;
  return { question, answer: 'Not certified', detail, tone: 'doubtful' };
}

function confidence({ certified, clicks }: Result): Verdict {
  const question = 'Confidence';
  if (!certified)
    return {
      question,
      answer: 'Prediction',
      detail: 'Asymptotic rates from the model, without counting noise.',
      tone: 'doubtful',
    };
  const detail = `From ${formatCount(matrixSum(clicks.cc))} coincidences. Asymptotic rates, not a finite-size key length.`;
  return { question, answer: formatPercent(certified.confidence, 8), detail, tone: 'good' };
}

export function problems(warnings: Warning[]): Verdict {
  const question = 'Problems';
  if (warnings.length === 0) return { question, answer: 'None found', detail: 'Every check passed.', tone: 'good' };
  const answer = `${warnings.length} warning${warnings.length > 1 ? 's' : ''}`;
  return {
    question,
    answer,
    detail: `${[...new Set(warnings.map(({ code }) => code))].join(', ')}.`,
    tone: 'doubtful',
  };
}

export function verdictsOf(result: Result, warnings: Warning[]): Verdict[] {
  return [entanglement(result), key(result), confidence(result), problems(warnings)];
}
