import { readFileSync } from 'node:fs';
import { inPackage } from '../../stream/built.js';

export const VERSION: string = JSON.parse(readFileSync(inPackage('package.json'), 'utf8')).version;
