import { Document, isScalar, visit } from 'yaml';
import { made } from '../dom.js';
import type { Plan } from './plan.js';

/** A plan as a pipeline file. Mappings of a few plain values stand on one line. */
export function pipelineText(plan: Plan): string {
  const file = new Document(plan, { aliasDuplicateObjects: false });
  visit(file, {
    Map(_, map) {
      map.flow = map !== file.contents && map.items.length <= 4 && map.items.every(({ value }) => isScalar(value));
    },
  });
  file.commentBefore = ' From timebin planner. For its figures, give this file to timebin predict.';
  return file.toString({ lineWidth: 120 });
}

/** Hands the user a file. */
export function download(name: string, type: string, content: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  made('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
