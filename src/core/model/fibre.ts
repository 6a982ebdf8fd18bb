import type { Fibre } from './model.js';

/** Standard single-mode fibre at 1550 nm. */
export const STANDARD_FIBRE = { length: 0, attenuation: 0.2e-3, dispersion: 17e-6 };

const FWHM_PER_SIGMA = Math.sqrt(8 * Math.LN2);

export function fibreTransmission(fibre?: Fibre): number {
  return fibre?.length ? 10 ** ((-fibre.length * (fibre.attenuation ?? STANDARD_FIBRE.attenuation)) / 10) : 1;
}

/** D·L·σ_λ: the seconds by which a fibre delays a photon whose wavelength is one σ above the mean. */
export function fibreSpread(fibre: Fibre | undefined, bandwidth = 0): number {
  return ((fibre?.length ?? 0) * (fibre?.dispersion ?? STANDARD_FIBRE.dispersion) * bandwidth) / FWHM_PER_SIGMA;
}
