import { startsWith } from '../../io/byte-reader.js';
import type { Head, TagFile, TagFormat } from '../format.js';
import type { Sheet } from '../tables/sheet.js';
import { sheetTags } from '../tables/sheet-tags.js';

function loaded(
  name: string,
  variant: string | undefined,
  detect: (head: Head) => boolean,
  load: () => Promise<(file: TagFile) => Promise<Sheet[]>>,
): TagFormat {
  return { name, variant, isTable: true, detect, open: async (file) => sheetTags(file, await load()) };
}

const isArrow = ({ bytes }: Head): boolean =>
  startsWith(bytes, 'ARROW1') || (startsWith(bytes, '\xff\xff\xff\xff') && bytes[4] % 8 === 0 && bytes[7] === 0);
/** HDF5's signature may follow a block for the user's own header. */
const isHdf5 = ({ bytes }: Head): boolean =>
  [0, 512, 1024, 2048, 4096, 8192].some((at) => startsWith(bytes.subarray(at), '\x89HDF\r\n\x1a\n'));
const isLevel5 = ({ bytes }: Head): boolean =>
  ['\0\x01IM', '\x01\0MI'].some((mark) => startsWith(bytes.subarray(124), mark));
const hdf5 = async (): Promise<(file: TagFile) => Promise<Sheet[]>> => (await import('./hdf5.js')).hdf5Sheets;

/** The formats whose code is loaded only when a file needs it. */
export const loadedOnDemand: TagFormat[] = [
  loaded('arrow', undefined, isArrow, async () => (await import('./arrow.js')).arrowSheets),
  loaded(
    'parquet',
    undefined,
    ({ bytes }) => startsWith(bytes, 'PAR1'),
    async () => (await import('./parquet.js')).parquetSheets,
  ),
  loaded('matlab', 'v7.3', (head) => startsWith(head.bytes, 'MATLAB') && isHdf5(head), hdf5),
  loaded(
    'matlab',
    'v5',
    (head) => startsWith(head.bytes, 'MATLAB') && isLevel5(head),
    async () => (await import('./matlab.js')).matlabSheets,
  ),
  loaded('hdf5', undefined, isHdf5, hdf5),
];
