import type { Reference } from './prose.js';

export const TRADE_OFFS: Reference = {
  key: 'BergmayrMannMurtaHuber',
  text: 'A. E. Bergmayr-Mann, G. Murta and M. Huber, “Temporal trade-offs in high-dimensional entanglement: a comprehensive noise model for optimal time-bin QKD protocols”.',
};

export const KEY_WITNESS: Reference = {
  key: 'KanitscharHuber',
  text: 'Kanitschar and Huber, Physical Review Letters 135, 010802.',
};

export const PRIVACY_AMPLIFICATION: Reference = { key: 'Dupuis', text: 'Dupuis, arXiv:2105.05342.' };

export const TEXTBOOK_KEY: Reference = {
  key: 'TomamichelLeverrier',
  text: 'Tomamichel and Leverrier, Quantum 1, 14.',
};
