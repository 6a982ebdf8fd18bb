import type { Reference } from '../../core/setups/words/prose.js';

export const KEY_WITNESS: Reference = {
  key: 'KanitscharHuber',
  text: 'Kanitschar and Huber, Physical Review Letters 135, 010802.',
};

export const PRIVACY_AMPLIFICATION: Reference = { key: 'Dupuis', text: 'Dupuis, arXiv:2105.05342.' };

export const TEXTBOOK_KEY: Reference = {
  key: 'TomamichelLeverrier',
  text: 'Tomamichel and Leverrier, Quantum 1, 14.',
};
