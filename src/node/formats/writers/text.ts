import { plus, type Ratio, ratio, toDecimal } from '../../../core/exact.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import { WideTags } from '../../../stream/tags/wide.js';
import type { TagEncoder } from '../format.js';
import { BILLION } from '../tables/decimal-times.js';

/** The text around the numbers. */
export interface TextStyle {
  header: string;
  row(channel: number, time: string): string;
  /** Stands between rows. */
  joint: string;
  footer: string;
}

const jsonRow = (channel: number, time: string): string => `{"channel":${channel},"time_ps":${time}}`;

export const TEXT_STYLES = {
  csv: { header: 'channel,time_ps\n', row: (channel, time) => `${channel},${time}\n`, joint: '', footer: '' },
  ndjson: { header: '', row: (channel, time) => `${jsonRow(channel, time)}\n`, joint: '', footer: '' },
  json: { header: '[\n', row: jsonRow, joint: ',\n', footer: '\n]\n' },
} satisfies Record<string, TextStyle>;

/** Times as decimal picoseconds, with every digit. */
export function textEncoder(tick: Ratio, { header, row, joint, footer }: TextStyle): TagEncoder {
  const wide = new WideTags(BILLION);
  const remainders = new Float64Array(BATCH_SIZE);
  let lead = '';

  function decimal(i: number): string {
    const [high, low] = [wide.high[i], wide.low[i] | 0];
    if (high < 0 || remainders[i] > 0) {
      return toDecimal(plus(ratio(BigInt(high) * BigInt(BILLION) + BigInt(low)), ratio(BigInt(remainders[i]), tick.d)));
    }
    return high > 0 ? `${high}${String(low).padStart(9, '0')}` : String(low);
  }

  return {
    header: () => Buffer.from(header),
    encode(batch) {
      wide.widen(batch, tick, remainders);
      let rows = '';
      for (let i = 0; i < batch.times.length; i++) {
        rows += lead + row(batch.channels[i], decimal(i));
        lead = joint;
      }
      return Buffer.from(rows, 'latin1');
    },
    footer: () => Buffer.from(footer),
  };
}
