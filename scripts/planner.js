// Builds the planner as one page, into which `timebin planner` only has to put a plan.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { inOneText, licencesOf } from './licences.js';

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** Returns the files that went into it. */
export async function buildPlanner() {
  const { outputFiles, metafile } = await build({
    entryPoints: ['src/web/planner/main.ts', 'src/web/planner/page.css'],
    outdir: 'dist/bundle',
    write: false,
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
  });
  const [script, style] = ['.js', '.css'].map((ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text);
  // After that, a browser may read on past the end of the script.
  if (script.includes('<!--')) throw new Error("The planner's script holds the start of an HTML comment");
  const inputs = Object.keys(metafile.inputs);
  const parts = {
    '@HASH@': `sha256-${createHash('sha256').update(script).digest('base64')}`,
    '@VERSION@': JSON.parse(readFileSync('package.json', 'utf8')).version,
    '@LICENCES@': escaped(inOneText([`timebin\n\n${readFileSync('LICENSE', 'utf8')}`, licencesOf(inputs)])),
    '/*@STYLE@*/': style,
    '/*@SCRIPT@*/': script,
  };
  const page = readFileSync('src/web/planner/page.html', 'utf8').replace(
    /(\/\*)?@[A-Z]+@(\*\/)?/g,
    (mark) => parts[mark],
  );
  writeFileSync('dist/bundle/planner.html', page);
  return inputs;
}
