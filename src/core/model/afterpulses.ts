import type { PartyModel } from './model.js';

export const AFTERPULSE_DELAY = 100e-9;

/**
 * The chance that a tag is followed by a recorded afterpulse. That must come after the dead time, and find its detector
 * not blinded again by one of `rate` other clicks a second.
 */
export function afterpulseChance({ afterpulsing, deadTime = 0 }: PartyModel, rate: number): number {
  const { probability = 0, delay = AFTERPULSE_DELAY } = afterpulsing ?? {};
  if (probability === 0) return 0;
  return (probability * Math.exp(-deadTime / delay)) / (1 - rate * delay * Math.expm1(-deadTime / delay));
}

/** The chance that a tag has no afterpulse within some seconds, which would spoil its frame. */
export function withoutAfterpulse({ afterpulsing, deadTime = 0 }: PartyModel, seconds: number): number {
  const { probability = 0, delay = AFTERPULSE_DELAY } = afterpulsing ?? {};
  if (probability === 0) return 1;
  return 1 - probability * Math.max(0, Math.exp(-deadTime / delay) - Math.exp(-seconds / delay));
}
