import {
  Field,
  Int32,
  Int64,
  Message,
  makeData,
  RecordBatch,
  RecordBatchFileWriter,
  Schema,
  Struct,
  type Table,
} from 'apache-arrow';
import type { Ratio } from '../../../core/exact.js';
import type { TagEncoder } from '../format.js';
import { type ReadLog, SIMULATED_MARK } from '../log.js';
import { wholePicoseconds } from './whole-picoseconds.js';

/** The library's writer, with its output handed over piece by piece where it would keep it all. */
class PieceWriter extends RecordBatchFileWriter {
  private pieces: Uint8Array[] = [];

  protected override _write(piece: ArrayBufferView): this {
    this.pieces.push(new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength));
    this._position += piece.byteLength;
    return this;
  }

  /** The format has the schema at the start as well as in the footer, so that a file can be streamed. */
  protected override _writeSchema(schema: Schema): this {
    return super._writeSchema(schema)._writeMessage(Message.from(schema));
  }

  drain(): Uint8Array {
    return Buffer.concat(this.pieces.splice(0));
  }
}

/** A whole table as an Arrow IPC file. */
export function arrowFile(table: Table): Uint8Array {
  const writer = new PieceWriter();
  writer.writeAll(table);
  return writer.drain();
}

/** An Arrow IPC file with int32 `channel` and int64 `time_ps`. */
export function arrowEncoder(tick: Ratio, name: string, log: ReadLog): TagEncoder {
  const picoseconds = wholePicoseconds(tick, name, log);
  const metadata = new Map(log.isSimulated ? [[SIMULATED_MARK, '1']] : []);
  const schema = new Schema([new Field('channel', new Int32()), new Field('time_ps', new Int64())], metadata);
  const writer = new PieceWriter();
  writer.reset(undefined, schema);
  const header = writer.drain();
  return {
    header: () => header,
    encode(batch) {
      const { length } = batch.times;
      const { high, low } = picoseconds(batch);
      const halves = new Int32Array(2 * length);
      for (let i = 0; i < length; i++) {
        halves[2 * i] = low[i];
        halves[2 * i + 1] = high[i];
      }
      const children = [
        makeData({ type: new Int32(), data: new Int32Array(batch.channels) }),
        makeData({ type: new Int64(), data: new BigInt64Array(halves.buffer) }),
      ];
      writer.write(new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, children })));
      return writer.drain();
    },
    footer() {
      writer.finish();
      return writer.drain();
    },
  };
}
