import { tomographyOfTable } from '../jobs/tables.js';
import { tomographySection } from '../report/sections/estimates.js';
import { presentEstimate, type TableFlags } from './estimate.js';

export default async function tomography(table: string, flags: TableFlags): Promise<void> {
  const state = await tomographyOfTable(table);
  await presentEstimate(table, 'tomography', state, tomographySection(state), [], flags);
}
