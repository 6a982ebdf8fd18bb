// What was set for a watched run: as the pipeline lists it, or else as the file's name says.
import { basename, resolve } from 'node:path';
import { type Setting, settingIn } from '../../core/clicks/setting.js';
import { groupBy } from '../../core/numeric/arrays.js';
import type { Entry, Ledger } from './ledger.js';

/** The setting of each file that the pipeline names, by its path. */
export type ListedSettings = [path: string, setting: Setting][];

/** A lone letter may well be a label, so it counts only as a capital, and A and B never do. Times are left out: they are durations. */
const UNITS =
  'nW uW µW mW W dBm dB mV kV V uA µA mA mK K degC °C C Hz kHz MHz GHz THz pm nm um µm mm km ps ns deg ° rad'.split(
    ' ',
  );
const SPELLINGS: Record<string, string> = { C: '°C', degC: '°C', deg: '°' };

/** A minus sign is one only where it separates nothing. The decimal point may be a p. */
const QUANTITY = /((?<=^|[/_ =(-])-)?(\d+(?:[.,p]\d+)?(?:e-?\d+)?)[ _]?([a-zA-Zµ°]+)(?![\p{L}\d])/gu;

/** Each number with a unit in a file's name, like the 0.5 mW of `run7_0p5mW.ptu`. */
export function settingsInName(file: string): Setting[] {
  return [...file.replaceAll('μ', 'µ').matchAll(QUANTITY)].flatMap(([, sign = '', digits, written]) => {
    const isLoose = written.length > 1 && [written.toLowerCase(), written.toUpperCase()].includes(written);
    const unit = UNITS.find((known) => (isLoose ? known.toLowerCase() === written.toLowerCase() : known === written));
    const value = Number(sign + digits.replace(/[,p]/, '.'));
    return unit && Number.isFinite(value) ? { value, unit: SPELLINGS[unit] ?? unit } : [];
  });
}

/** Looks up a run's listed setting. A file that has since been moved is known by its name, if that is listed once. */
function lookUp(folder: string, listed: ListedSettings): (run: Entry) => Setting | undefined {
  const byPath = new Map(listed.map(([path, setting]) => [resolve(path), setting]));
  const alone = groupBy(listed, ([path]) => basename(path)).filter((alike) => alike.length === 1);
  const byName = new Map(alone.map(([[path, setting]]) => [basename(path), setting]));
  return ({ file }) => byPath.get(resolve(folder, file)) ?? byName.get(file);
}

/** Each run's setting, in the first unit of its kind. Of several in one name, it is the only one that differs between the runs. */
export function settingsOfRuns(folder: string, runs: Entry[], listed: ListedSettings): (Setting | undefined)[] {
  const units: string[] = [];
  const inFirstUnit = (setting: Setting): Setting => {
    const converted = units.map((unit) => settingIn(unit, setting)).find(Boolean);
    if (!converted) units.push(setting.unit);
    return converted ?? setting;
  };
  const listedFor = lookUp(folder, listed);
  const candidates = runs.map((run) => {
    const own = listedFor(run);
    return (own ? [own] : settingsInName(run.file)).map(inFirstUnit);
  });
  const varied = groupBy(candidates.flat(), ({ unit }) => unit)
    .filter((alike) => alike.some(({ value }) => value !== alike[0].value))
    .map(([{ unit }]) => unit);
  return candidates.map((all) => {
    const likely = all.length > 1 ? all.filter(({ unit }) => varied.includes(unit)) : all;
    return likely.length === 1 ? likely[0] : undefined;
  });
}

/** The ledger with each run's setting; the very same one if it has them. A setting is a label, and needs no new analysis. */
export function withSettings(folder: string, ledger: Ledger, listed: ListedSettings): Ledger {
  const settings = settingsOfRuns(folder, ledger.runs, listed);
  if (JSON.stringify(settings) === JSON.stringify(ledger.runs.map(({ setting }) => setting))) return ledger;
  return { ...ledger, runs: ledger.runs.map((run, i) => ({ ...run, setting: settings[i] })) };
}
