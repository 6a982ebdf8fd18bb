import { dataError } from '../../../core/errors.js';
import { exactTime } from '../../../core/exact.js';
import { latin1 } from '../../io/byte-reader.js';
import { isPlainText } from '../../io/text.js';
import { givenTick, type RecordLayout, type TagFile, type TagFormat } from '../format.js';
import { picoQuantLayout } from './picoquant.js';
import { RECORD_TYPES, type RecordType } from './picoquant-records.js';

function layoutOf(file: TagFile, type: RecordType): RecordLayout {
  const { referencePeriod } = file.options;
  const resolution = givenTick(file, "the device's resolution, such as 4 ps for a PicoHarp 300 in T2 mode");
  if (type.mode === 'T2') return picoQuantLayout(file, { type, period: resolution, resolution });
  if (referencePeriod === undefined)
    throw dataError(
      file.name,
      'T3 records without a header do not state the sync period',
      'Set source.referencePeriod, or pass --reference-period',
    );
  return picoQuantLayout(file, { type, period: exactTime(referencePeriod), resolution });
}

const FAMILIES = [
  ['pt', 'bare', RECORD_TYPES.picoHarp],
  ['ht', 'bare', RECORD_TYPES.hydraHarp2],
  ['ht', 'bare-v1', RECORD_TYPES.hydraHarp1],
] as const;

/** Records without a header, as the demos of PicoQuant's libraries write them. The user names the family and the mode. */
export const picoQuantBare: TagFormat[] = FAMILIES.flatMap(([prefix, variant, types]) =>
  Object.values(types).map((type) => ({
    name: `${prefix}${type.mode[1]}`,
    variant,
    detect: () => false,
    fits: ({ bytes }) => !isPlainText(bytes) && !/^(PQ[A-Z]{4}|PicoHarp|HydraHarp)/.test(latin1(bytes.subarray(0, 16))),
    open: async (file) => layoutOf(file, type),
  })),
);
