import { DEFAULT_REORDER_WINDOW } from '../../../stream/tags/align.js';
import { fileInputs, type TagFiles } from '../../formats/input.js';
import { type FileOptions, inspectTags } from '../../formats/inspect.js';
import { glance } from '../inputs.js';

/** The ways in which the files may belong together, likeliest first. */
export async function arrangements(files: string[], options: FileOptions): Promise<TagFiles[]> {
  if (files.length === 1) return [files];
  const inputs = files.flatMap((file) => fileInputs([file], options, options.reorderWindow ?? DEFAULT_REORDER_WINDOW));
  const channels = await Promise.all(inputs.map(async (input) => Object.keys(await glance(input, 1e-3)).join()));
  const perChannel = Object.fromEntries(files.map((file, i) => [i + 1, [file]]));
  if (files.length > 2) return [channels.every((list) => list === '1') ? perChannel : files];
  const perParty = { alice: [files[0]], bob: [files[1]] };
  if (channels[0] !== channels[1]) return [perParty, files];
  const [first, second] = await Promise.all(files.map((file) => inspectTags(file, options)));
  return Number(second.first) >= Number(first.last) ? [files, perParty] : [perParty];
}
