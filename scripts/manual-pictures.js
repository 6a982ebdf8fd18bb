// Photographs the tutorial's reports and the planner for docs/, with the checkout's build. CHROMIUM names the browser.
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { checkManual, withCheckout } from '../.ci/manual.js';
import { CHROMIUM, launch } from '../test/helpers/launch.js';

/** Each picture spans the elements that its selector matches, on a page of that width in pixels. */
const PICTURES = [
  { name: 'report', report: 'results', width: 1100, selector: 'header, .verdicts, [id$=signal-quality] .table' },
  { name: 'peaks', report: 'results', width: 1120, selector: '[id$=correlation-peaks] figure' },
  { name: 'matrices', report: 'results', width: 1000, selector: '[id$=click-matrices] figure:nth-child(-n+3)' },
  { name: 'scan', report: 'scan', width: 460, selector: '[id$=key-length] figure' },
];

const pathOf = (name) => fileURLToPath(new URL(`../docs/${name}.png`, import.meta.url));

function boxAround(elements) {
  const margin = 10;
  const boxes = elements.map((element) => element.getBoundingClientRect());
  const [x, y] = ['left', 'top'].map((side) => Math.min(...boxes.map((box) => box[side])) - margin);
  const [right, bottom] = ['right', 'bottom'].map((side) => Math.max(...boxes.map((box) => box[side])) + margin);
  return { x, y, width: right - x, height: bottom - y };
}

await withCheckout(async (folder) => {
  checkManual(folder, ['docs/tutorial.md', 'docs/planner.md']);
  const browser = await launch({ ...CHROMIUM, args: [...CHROMIUM.args, '--disable-lcd-text'] });
  try {
    const page = await browser.newPage();
    for (const { name, report, width, selector } of PICTURES) {
      await page.setViewport({ width, height: 800 });
      await page.goto(pathToFileURL(join(folder, report, 'report.html')).href);
      await page.screenshot({ path: pathOf(name), clip: await page.$$eval(selector, boxAround) });
    }
    await page.setViewport({ width: 1400, height: 930 });
    await page.goto(pathToFileURL(join(folder, 'planner.html')).href);
    await page.select('#preset', 'fibre');
    await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
    await page.screenshot({ path: pathOf('planner') });
  } finally {
    await browser.close();
  }
});
