// Bundles the command line as the one script that src/node/cli/launch.ts runs.
import { readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { relative, sep } from 'node:path';
import { build } from 'esbuild';

/** The packages outside the bundle that must be loaded before a file can be. `inputs` is esbuild's graph of imports. */
function packagesFor(path, inputs) {
  const [files, packages] = [new Set([path]), new Set()];
  for (const file of files)
    for (const { path: imported, kind, external } of inputs[file].imports)
      if (kind !== 'dynamic-import' && !isBuiltin(imported)) (external ? packages : files).add(imported);
  return [...packages];
}

/** A script cannot import, so each import() asks the host for its package, or first for those that its file needs. */
function importsThroughHost(inputs, isPackage) {
  function rewritten(path) {
    const { imports } = inputs[relative('.', path).replaceAll(sep, '/')];
    return readFileSync(path, 'utf8').replace(/\bimport\('([^']+)'\)/g, (call, name) => {
      const target = imports.find((one) => one.kind === 'dynamic-import' && (one.original ?? one.path) === name);
      if (!target) return call;
      if (target.external) return `importPackage('${name}')`;
      const packages = packagesFor(target.path, inputs).filter(isPackage);
      return `Promise.all(${JSON.stringify(packages)}.map(importPackage)).then(() => ${call})`;
    });
  }
  return {
    name: 'imports through the host',
    setup: ({ onLoad }) => onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: rewritten(path), loader: 'ts' })),
  };
}

/** ASCII loads several times as fast. esbuild escapes all but patterns and tagged templates, where an escape means the same unless it is raw. */
const inAscii = (script) =>
  script.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Returns the files that went into the script. `shared` holds the options that every bundle has. */
export async function buildCommandLine(shared) {
  const options = {
    ...shared,
    entryPoints: ['src/node/cli/main.ts'],
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 120,
    define: { 'import.meta.url': 'scriptUrl' },
    banner: { js: "(function (host) { 'use strict'; const { module, scriptUrl, require, importPackage } = host;" },
    footer: { js: '})' },
  };
  const { inputs } = (await build({ ...options, write: false })).metafile;
  const isPackage = (path) => shared.external.some((name) => `${path}/`.startsWith(`${name}/`));
  const { outputFiles } = await build({ ...options, write: false, plugins: [importsThroughHost(inputs, isPackage)] });
  for (const { path, text } of outputFiles) writeFileSync(path, inAscii(text));
  return Object.keys(inputs);
}
