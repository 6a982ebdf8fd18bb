import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { bundled } from '../../stream/built.js';
import type { main } from './main.js';

/** The whole command line as one script in ASCII, whose value is a function of a `Host`. */
export const SCRIPT = bundled('main.js');

/** V8's bytecode for that script, which saves a short job much of its time. Only the Node that made it can use it. */
export const BYTECODE = new URL(`main-${process.version}-${process.platform}-${process.arch}.bytecode`, SCRIPT);

const HASH_BYTES = 32;
const hashOf = (source: Buffer, bytecode: Buffer): Buffer =>
  createHash('sha256').update(source).update(bytecode).digest();

/** The content of that file. V8 itself checks only the script's length, and damaged bytecode crashes it, so a hash of both comes first. */
export function bytecodeFile(script: Script): Buffer {
  const bytecode = script.createCachedData();
  return Buffer.concat([hashOf(readFileSync(SCRIPT), bytecode), bytecode]);
}

function keptBytecode(source: Buffer): Buffer | undefined {
  if (!existsSync(BYTECODE)) return undefined;
  const file = readFileSync(BYTECODE);
  const bytecode = file.subarray(HASH_BYTES);
  return hashOf(source, bytecode).equals(file.subarray(0, HASH_BYTES)) ? bytecode : undefined;
}

/** What a module would have, and a script must be given. */
interface Host {
  module: { exports?: { main: typeof main } };
  scriptUrl: string;
  /** Gives Node's own modules, and the packages that `importPackage` has loaded. */
  require(name: string): unknown;
  importPackage(name: string): Promise<unknown>;
}

function newHost(): Host {
  const [packages, require] = [new Map<string, unknown>(), createRequire(SCRIPT)];
  return {
    module: {},
    scriptUrl: SCRIPT.href,
    require: (name) => packages.get(name) ?? require(name),
    async importPackage(name) {
      const exports = await import(name);
      packages.set(name, { ...exports.default, ...exports });
      return exports;
    },
  };
}

/**
 * Node 20 optimises a function once it has run briefly, which for most of a job's functions costs more than it saves. So they
 * must run five times as long first, and less is inlined.
 */
const SHORT_JOB_FLAGS = '--interrupt-budget=340000 --max-inlined-bytecode-size-cumulative=300';

/**
 * Later versions of Node have a cheaper compiler, and other flags. Bytecode, Node's own too, serves only under the flags that
 * it was made with, so this comes once a command's code has loaded.
 */
export function tuneEngine(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString(SHORT_JOB_FLAGS);
}

/** Loads the command line. It is a script because Node 20 can keep bytecode for no module. */
export function loadCommandLine(): { main: typeof main; script: Script } {
  const source = readFileSync(SCRIPT);
  const script = new Script(source.toString('latin1'), {
    filename: fileURLToPath(SCRIPT),
    cachedData: keptBytecode(source),
  });
  const host = newHost();
  script.runInThisContext()(host);
  return { main: (host.module.exports as { main: typeof main }).main, script };
}
