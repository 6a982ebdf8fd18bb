import { dirname } from 'node:path';
import { dataError, messageOf } from '../errors.js';
import { type OutputFile, writeFiles } from '../io/atomic.js';
import { inFolder, reportFiles } from '../report/files.js';
import { readResult } from '../result/read-result.js';
import { announce } from './written.js';

export default async function report(
  file: string,
  { out = dirname(file), json }: { out?: string; json?: boolean },
): Promise<void> {
  const result = await readResult(file);
  let made: OutputFile[];
  try {
    made = reportFiles(result);
  } catch (error) {
    throw dataError(file, `part of the result is missing or damaged (${messageOf(error)})`, 'Run the analysis again');
  }
  const files = /\.html?$/i.test(out) ? [{ ...made[0], path: out }] : inFolder(out, made);
  await writeFiles(files, [file]);
  announce([files[0].path], 'the report', {}, json);
}
