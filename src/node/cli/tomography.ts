import { tomographySection } from '../../report/sections/estimates.js';
import { tomographyOfTable } from '../jobs/tables.js';
import { presentEstimate } from './estimate.js';
import type { OutputFlags } from './show.js';

export default async function tomography(table: string, flags: OutputFlags): Promise<void> {
  const state = await tomographyOfTable(table);
  await presentEstimate(table, 'tomography', state, tomographySection(state), [], flags);
}
