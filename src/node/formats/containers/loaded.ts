import { startsWith } from '../../io/byte-reader.js';
import type { Head, TagFile, TagFormat } from '../format.js';
import type { Sheet } from '../tables/sheet.js';
import { sheetFormat } from '../tables/sheet-tags.js';
import type { DecoderName } from './decoder-thread.js';

const isArrow = ({ bytes }: Head): boolean =>
  startsWith(bytes, 'ARROW1') || (startsWith(bytes, '\xff\xff\xff\xff') && bytes[4] % 8 === 0 && bytes[7] === 0);
/** HDF5's signature may follow a block for the user's own header. */
const isHdf5 = ({ bytes }: Head): boolean =>
  [0, 512, 1024, 2048, 4096, 8192].some((at) => startsWith(bytes.subarray(at), '\x89HDF\r\n\x1a\n'));
const isLevel5 = ({ bytes }: Head): boolean =>
  ['\0\x01IM', '\x01\0MI'].some((mark) => startsWith(bytes.subarray(124), mark));
const arrow = async (file: TagFile): Promise<Sheet[]> => (await import('./arrow.js')).arrowSheets(file);
const level5 = async (file: TagFile): Promise<Sheet[]> => (await import('./matlab.js')).matlabSheets(file);
const isolated =
  (decoder: DecoderName) =>
  async (file: TagFile): Promise<Sheet[]> =>
    (await import('../isolated.js')).isolatedSheets(file, decoder);

/** The formats whose code is loaded only when a file needs it. */
export const loadedOnDemand: TagFormat[] = [
  sheetFormat('arrow', isArrow, arrow),
  sheetFormat('parquet', ({ bytes }) => startsWith(bytes, 'PAR1'), isolated('parquet')),
  sheetFormat('matlab', (head) => startsWith(head.bytes, 'MATLAB') && isHdf5(head), isolated('hdf5'), 'v7.3'),
  sheetFormat('matlab', (head) => startsWith(head.bytes, 'MATLAB') && isLevel5(head), level5, 'v5'),
  sheetFormat('hdf5', isHdf5, isolated('hdf5')),
];
