import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { bundled } from '../../stream/built.js';

const built = (name: string): string => readFileSync(bundled(name), 'utf8');

/** The one page, with its script and style inside it, and a policy that lets it run only those and ask only its server. */
export function livePage(): { html: string; policy: string } {
  const script = built('page.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'`;
  const html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>timebin live</title>
<style>${built('page.css')}</style>
</head>
<body>
<header>
<div><h1 id="name">timebin live</h1><p id="extent"></p></div>
<p id="status" role="status"></p>
<button id="reset" type="button">Start the sums again</button>
</header>
<main>
<p id="clock" role="status"></p>
<section id="gauges" aria-label="The last seconds"></section>
<section id="singles"><h2 id="caption">Singles</h2><div id="rates"></div><div class="plot"></div></section>
<section id="certified"><h2><span id="basis"></span> <mark>provisional</mark></h2><div id="verdicts"></div><p id="provisional"></p></section>
<section id="peaks" aria-label="Peaks"></section>
<section id="matrices" aria-label="Click matrices"></section>
<section id="timeline" hidden><h2>Over the run</h2><div id="charts"></div><ul id="changes"></ul></section>
<section id="problems"><h2>Checks</h2><p id="glossary"></p><ul id="checks"></ul><ul id="warnings"></ul></section>
</main>
<noscript>This page needs JavaScript. The result so far is at /result.json.</noscript>
<script>${script}</script>
</body>
</html>
`;
  return { html, policy };
}
