// Writes the Python wheel to python/dist/, from a finished build. It needs neither Python nor a network.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { zipSync } from 'fflate';
import { parse } from 'smol-toml';
import { inOneText, LICENCE, licenceIn } from './licences.js';

const { basename, dirname, join, parse: parsePath } = posix;

const SOURCE = 'python/src';
/** The command line within the package, laid out as npm would install it. */
const CARRIED = `${SOURCE}/timebin/cli`;
/** What no running program needs of a package. */
const UNUSED = /\.(map|[cm]?ts|md|flow)$|(^|\/)\.|^tests?\//;
/** Its two builds for browsers would nearly double the wheel. */
const FOR_BROWSERS = /\/h5wasm\/dist\/(iife|esm)\//;
/** Zip's first day, so that the same files give the same wheel. */
const MADE = new Date(1980, 0, 2);

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

function filesIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name.replaceAll(sep, '/')));
  return paths.filter((path) => statSync(path).isFile()).sort();
}

/** All of the build but the library, which mirrors src/. */
function commandLineFiles() {
  const library = readdirSync('src').map((name) => parsePath(name).name);
  const isLibrary = (path) => library.includes(path.split(/[/.]/)[1]) && /\.(js|d\.ts|map)$/.test(path);
  return [...filesIn('bin'), ...filesIn('dist').filter((path) => !isLibrary(path)), 'package.json', 'LICENSE'];
}

/** Where Node finds a package from within a folder. */
function installed(name, from) {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return folder;
  if (from === '.') throw new Error(`${name} is not installed. Run npm ci.`);
  return installed(name, dirname(from));
}

/** The folders of the packages that some scripts load, and of those that these depend on. */
function packagesLoadedBy(scripts) {
  const code = scripts.map((path) => readFileSync(path, 'utf8')).join('\n');
  const isLoaded = (name) => new RegExp(`(\\(|\\bfrom|\\bimport)\\s*["']${name}["'/]`).test(code);
  const names = Object.keys(manifestOf('.').dependencies).filter(isLoaded);
  const folders = new Set(names.map((name) => installed(name, '.')));
  for (const folder of folders)
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {}))
      if (!name.startsWith('@types/')) folders.add(installed(name, folder));
  return [...folders].sort();
}

function packageFiles(folder) {
  return filesIn(folder).filter((path) => {
    const inner = path.slice(folder.length + 1);
    if (inner.includes('node_modules/') || FOR_BROWSERS.test(path)) return false;
    return LICENCE.test(basename(inner)) || !UNUSED.test(inner);
  });
}

/** The licences of what is bundled into the scripts, and then of each package beside them. */
function thirdPartyLicences(packages) {
  const texts = packages.map((folder) => {
    const { name, version, license, author } = manifestOf(folder);
    const text = licenceIn(folder);
    if (!text && !license) throw new Error(`${folder} has no licence, so the wheel cannot carry it.`);
    return `${name} ${version}\n\n${text || `By ${author?.name ?? author}, under the licence ${license}. It comes without a text.`}`;
  });
  return inOneText([readFileSync('dist/bundle/LICENSES.txt', 'utf8'), ...texts]);
}

/** Copies the command line into the package. */
function carryCommandLine() {
  const own = commandLineFiles();
  const packages = packagesLoadedBy(own.filter((path) => /\.[cm]?js$/.test(path)));
  rmSync(CARRIED, { recursive: true, force: true });
  for (const path of [...own, ...packages.flatMap(packageFiles)]) {
    mkdirSync(dirname(join(CARRIED, path)), { recursive: true });
    writeFileSync(join(CARRIED, path), readFileSync(path));
  }
  writeFileSync(join(CARRIED, 'THIRD-PARTY.txt'), thirdPartyLicences(packages));
}

const fields = (pairs) => pairs.map(([name, value]) => `${name}: ${value}\n`).join('');

/** The files of .dist-info but RECORD, as the core metadata 2.4 and the wheel format 1.0 want them. */
function description(project) {
  const licences = ['LICENSE', 'THIRD-PARTY.txt'];
  const metadata = fields([
    ['Metadata-Version', '2.4'],
    ['Name', project.name],
    ['Version', project.version],
    ['Summary', project.description],
    ['License-Expression', project.license],
    ...licences.map((name) => ['License-File', name]),
    ...project.classifiers.map((text) => ['Classifier', text]),
    ['Requires-Python', project['requires-python']],
    ...project.dependencies.map((need) => ['Requires-Dist', need]),
    ...Object.entries(project['optional-dependencies']).flatMap(([extra, needs]) => [
      ['Provides-Extra', extra],
      ...needs.map((need) => ['Requires-Dist', `${need}; extra == "${extra}"`]),
    ]),
    ['Description-Content-Type', 'text/markdown'],
  ]);
  const scripts = Object.entries(project.scripts).map(([name, target]) => `${name} = ${target}\n`);
  return {
    METADATA: `${metadata}\n${readFileSync(join('python', project.readme), 'utf8')}`,
    WHEEL: 'Wheel-Version: 1.0\nGenerator: timebin\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    'entry_points.txt': `[console_scripts]\n${scripts.join('')}`,
    ...Object.fromEntries(licences.map((name) => [`licenses/${name}`, readFileSync(join(CARRIED, name))])),
  };
}

function wheelOf(project) {
  const info = `${project.name}-${project.version}.dist-info`;
  const sources = filesIn(`${SOURCE}/timebin`).filter((path) => !path.includes('__pycache__'));
  const files = [
    ...sources.map((path) => [path.slice(SOURCE.length + 1), readFileSync(path)]),
    ...Object.entries(description(project)).map(([name, content]) => [`${info}/${name}`, Buffer.from(content)]),
  ];
  const digest = (bytes) => createHash('sha256').update(bytes).digest('base64url');
  const rows = files.map(([path, bytes]) => `${path},sha256=${digest(bytes)},${bytes.length}\n`);
  files.push([`${info}/RECORD`, Buffer.from(`${rows.join('')}${info}/RECORD,,\n`)]);
  // A regular file that all may read, as Unix writes that.
  return zipSync(Object.fromEntries(files), { mtime: MADE, os: 3, attrs: 0o100644 << 16 });
}

const { project } = parse(readFileSync('python/pyproject.toml', 'utf8'));
if (project.version !== manifestOf('.').version)
  throw new Error('python/pyproject.toml and package.json state different versions. Make them agree.');
carryCommandLine();
const [path, wheel] = [`python/dist/${project.name}-${project.version}-py3-none-any.whl`, wheelOf(project)];
rmSync(dirname(path), { recursive: true, force: true });
mkdirSync(dirname(path));
writeFileSync(path, wheel);
console.log(`Wrote ${path} (${(wheel.length / 1e6).toFixed(1)} MB).`);
