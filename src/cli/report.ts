import { dirname } from 'node:path';
import { writeFiles } from '../io/atomic.js';
import { inFolder, rebuildReport } from '../report/files.js';
import { announce } from './written.js';

export default async function report(
  file: string,
  { out = dirname(file), json }: { out?: string; json?: boolean },
): Promise<void> {
  const made = await rebuildReport(file);
  const files = /\.html?$/i.test(out) ? [{ ...made[0], path: out }] : inFolder(out, made);
  await writeFiles(files, [file]);
  announce([files[0].path], 'the report', {}, json);
}
