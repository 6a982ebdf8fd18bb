// The values that differ from those a release stored, each with its reason.
import { inProject, readJson } from './files.js';

const POOLED = 'Pooled limits on the links give a tighter bound (3d22224), with their share of the risk (47e2560)';
const RESAMPLED = 'Each resample is solved only as exactly as the spread needs (22e4838, c3acac0)';
const FLOOR = "A Franson bench's rate took its accidentals away five times, and so fell to 0 in bright light";
const REAL = 'Claims pay for dead time, several photons, lanes, uneven arms and a leak from few counts';

/**
 * Every value that differs from the stored one: folder, file, field, new value, reason.
 * A field such as `rows.2` stands for all below it, and its new value is then an object or a list of those that move.
 */
export const MOVED = [
  ...Object.entries(readJson(inProject('fixtures', 'moved', 'real-devices.json'))).flatMap(([folder, files]) =>
    Object.entries(files).flatMap(([name, values]) =>
      Object.entries(values).map((entry) => [folder, name, ...entry, REAL]),
    ),
  ),
  ['1', 'result.json', 'certified.guessingProbability', 0.5519335825337572, POOLED],
  ['1', 'result.json', 'certified.minEntropyKey', 0.8405367973165901, POOLED],
  ['1', 'result.json', 'certified.vonNeumannKey', 1.1997351216170977, POOLED],
  ['1', 'result.json', 'certified.eof', 1.0509635327247429, POOLED],
  ['1', 'result.json', 'certified.minEntropyKeyRate', 39463.84384785148, POOLED],
  ['1', 'result.json', 'certified.vonNeumannKeyRate', 56328.47919262148, POOLED],
  ['1', 'result.json', 'certified.entanglementRate', 49343.53960188839, POOLED],
  ['1', 'result.json', 'certified.fidelity', 0.9287072173084859, POOLED],
  ['1', 'result.json', 'certified.coherenceSum', 2.7861216519254577, POOLED],
  ['1', 'result.json', 'standardError.vonNeumannKey', 0.06497028499224196, RESAMPLED],
  ['1', 'result.json', 'standardError.vonNeumannKeyRate', 3068.518560421231, RESAMPLED],
  [
    'f436c94/franson',
    'result.json',
    'estimate',
    { coincidenceRate: 298051.43883, entanglementRate: 389482.93256, distillableEntanglementRate: 470299.14925 },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'result.json',
    'standardError',
    { coincidenceRate: 2405.6738581, entanglementRate: 9580.4184009, distillableEntanglementRate: 6541.5393359 },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'result.json',
    'certified',
    { coincidenceRate: 287002.31069, entanglementRate: 317818.50826, distillableEntanglementRate: 411755.38514 },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'prediction.json',
    'estimate',
    { coincidenceRate: 301518.67013, entanglementRate: 402215.13553, distillableEntanglementRate: 477270.36342 },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'prediction.json',
    'certified',
    { coincidenceRate: 298023.04456, entanglementRate: 380821.78721, distillableEntanglementRate: 459962.66797 },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'scan.json',
    'rows.0',
    {
      coincidenceRate: 257426.66335,
      entanglementRate: 232125.07598,
      distillableEntanglementRate: 221760.19765,
      certified: {
        coincidenceRate: 246258.23277,
        entanglementRate: 209362.14744,
        distillableEntanglementRate: 195149.94415,
      },
    },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'scan.json',
    'rows.1',
    {
      coincidenceRate: 248602.92266,
      entanglementRate: 225876.01523,
      distillableEntanglementRate: 217315.48758,
      certified: {
        coincidenceRate: 238571.78435,
        entanglementRate: 205596.26345,
        distillableEntanglementRate: 193698.15709,
      },
    },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'scan.json',
    'rows.2',
    {
      coincidenceRate: 308348.80301,
      entanglementRate: 394407.48463,
      distillableEntanglementRate: 475113.28097,
      certified: {
        coincidenceRate: 294971.12039,
        entanglementRate: 311306.48539,
        distillableEntanglementRate: 403593.65595,
      },
    },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'scan.json',
    'rows.3',
    {
      coincidenceRate: 298051.43883,
      entanglementRate: 389482.93256,
      distillableEntanglementRate: 470299.14925,
      certified: {
        coincidenceRate: 286025.05083,
        entanglementRate: 311287.68259,
        distillableEntanglementRate: 406131.1298,
      },
    },
    FLOOR,
  ],
  [
    'f436c94/franson',
    'scan.json',
    'summary.0',
    {
      best: { '0': { value: 406131.1298 }, '1': { value: 403593.65595 } },
      maxima: {
        coincidenceRate: { value: 294971.12039 },
        entanglementRate: { value: 311306.48539, at: 1e-9 },
        distillableEntanglementRate: { value: 406131.1298 },
      },
    },
    FLOOR,
  ],
];
