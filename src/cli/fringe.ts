import { fringeWarnings } from '../estimates/fringe.js';
import { readFringe } from '../jobs/tables.js';
import { fringeSection } from '../report/sections/estimates.js';
import { presentEstimate, type TableFlags } from './estimate.js';

export default async function fringe(table: string, flags: TableFlags): Promise<void> {
  const { fringe: fitted, heading, areRates } = await readFringe(table);
  const section = fringeSection(fitted, heading || 'Setting', areRates ? 'Rate' : 'Coincidences');
  await presentEstimate(table, 'fringe', fitted, section, fringeWarnings(fitted), flags);
}
