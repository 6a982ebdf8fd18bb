import { quote } from './errors.js';
import { TIME_UNITS } from './units.js';

/** A power of ten, or a function. */
type Scale = number | ((value: number) => number);

/** The units of a kind of quantity. */
export interface Kind {
  example: string;
  units: ReadonlyMap<string, Scale>;
}

const RATE_UNITS = Object.entries({ '': 0, k: 3, M: 6, G: 9, T: 12 }).flatMap(([prefix, power]) =>
  ['Hz', 'cps', '/s'].map((unit) => [prefix + unit, power] as const),
);

/** Metres a second. */
export const LIGHT_SPEED = 299_792_458;

export const lossOfDecibels = (decibels: number): number => -Math.expm1((-decibels / 10) * Math.LN10);
export const decibelsOfLoss = (loss: number): number => (-10 * Math.log1p(-loss)) / Math.LN10;

export const KINDS = {
  time: {
    example: '2 ns',
    units: new Map<string, Scale>([...TIME_UNITS, ['min', (minutes) => 60 * minutes], ['h', (hours) => 3600 * hours]]),
  },
  rate: { example: '8 MHz', units: new Map(RATE_UNITS) },
  share: { example: '0.9 or 90 %', units: new Map([['%', -2]]) },
  drift: { example: '20 ppm', units: new Map(Object.entries({ ppm: -6, ppb: -9 })) },
  angle: {
    example: '90 deg',
    units: new Map(Object.entries({ rad: 0, deg: (degrees: number) => (degrees * Math.PI) / 180 })),
  },
  length: { example: '50 km', units: new Map(Object.entries({ m: 0, km: 3 })) },
  wavelength: { example: '0.8 nm', units: new Map(Object.entries({ m: 0, um: -6, µm: -6, μm: -6, nm: -9, pm: -12 })) },
  attenuation: { example: '0.2 dB/km', units: new Map(Object.entries({ 'dB/m': 0, 'dB/km': -3 })) },
  dispersion: {
    example: '17 ps/nm/km',
    units: new Map(Object.entries({ 'ps/nm/km': -6, 'ps/(nm km)': -6, 'ps/(nm·km)': -6 })),
  },
  loss: {
    example: '0.5, 50 % or 3 dB',
    units: new Map(Object.entries({ '%': -2, dB: lossOfDecibels })),
  },
} satisfies Record<string, Kind>;

/** A quantity in SI units, or the reason why the text is none. Moving the decimal exponent loses no digit. */
export function parseQuantity(given: number | string, { example, units }: Kind): number | { problem: string } {
  if (typeof given === 'number') return given;
  const [, digits, exponent = '0', unit] =
    /^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d+))?\s*(\D*)$/.exec(given.trim().replace('−', '-')) ?? [];
  if (digits === undefined) {
    const hint = /\d,\d/.test(given) ? 'Use a decimal point and no thousands separator' : `Write it like ${example}`;
    return { problem: `${quote(given)} is not a number with a unit. ${hint}` };
  }
  const scale = unit === '' ? 0 : units.get(unit);
  if (scale === undefined) return { problem: `${quote(unit)} is not a unit here. Use ${[...units.keys()].join(', ')}` };
  return typeof scale === 'number'
    ? Number(`${digits}e${Number(exponent) + scale}`)
    : scale(Number(`${digits}e${exponent}`));
}

/** An ISO date and time as seconds from 1970, in UTC unless it names a zone; null if the text is none. */
export function parseDate(text: string): number | null {
  const [, day, time, fraction = '', zone = ''] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)? ?(?:Z|UTC|([+-]\d\d:?\d\d))?$/.exec(text.trim()) ?? [];
  const whole = Date.parse(`${day}T${time}${zone || 'Z'}`);
  return day && Number.isFinite(whole) ? whole / 1000 + Number(`0${fraction}`) : null;
}
