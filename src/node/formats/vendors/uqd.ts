import { select } from '../../../stream/tags/select.js';
import { headLines } from '../../io/text.js';
import { givenTick, type Head, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import { openText } from '../text/text.js';

/** The manual gives 28 for text files and 30 for the programming interface. */
function marksDataLoss(channel: number): boolean {
  return channel === 28 || channel === 30;
}

/** Channel, tab, ticks, with the first tag at 0. */
function detect({ bytes, isWholeFile }: Head): boolean {
  const rows = headLines(bytes, isWholeFile).map((line) => /^(\d\d?)\t(\d+)\s*$/.exec(line));
  const known = (channel: number): boolean => (channel >= 1 && channel <= 16) || marksDataLoss(channel);
  return rows[0]?.[2] === '0' && rows.every((row) => row && known(Number(row[1])));
}

/** The text files of the UQDevices Logic16. */
export const uqd: TagFormat = {
  name: 'uqd',
  isTable: true,
  detect,
  async open(file) {
    const stream = await openText(file, {
      columns: { channel: 0, time: 1 },
      unit: () => givenTick(file, '78.125 ps or 156.25 ps for a Logic16'),
    });
    const message = `${file.name}: the tagger marked lost data (channel 28 or 30), so rates are too low. Lower the count rate.`;
    return select(stream, (_time, channel) => {
      if (marksDataLoss(channel)) warn(file.log, 'data-loss', message);
      return !marksDataLoss(channel);
    });
  },
};
