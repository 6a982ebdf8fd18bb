import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { median, quantile } from 'simple-statistics';
import { CHROMIUM, launch } from '../test/helpers/launch.js';
import { execute, here, target } from './measure.js';

/** In the page: moves a slider to and fro, and times each step from its event to the new figures. */
async function drag(name, steps) {
  const slider = document.querySelector(`input[name="${name}"] ~ [type=range]`);
  const [results, start, times] = [document.getElementById('results'), slider.valueAsNumber, []];
  for (let i = 0; i < steps; i++) {
    await new Promise(requestAnimationFrame);
    const began = performance.now();
    slider.value = start - 1 - (i % 6);
    slider.dispatchEvent(new Event('input'));
    const blocked = performance.now() - began;
    await new Promise((resolve) =>
      new MutationObserver((_, own) => results.dataset.state !== 'working' && resolve(own.disconnect())).observe(
        results,
        {
          attributes: true,
        },
      ),
    );
    times.push({ blocked, followed: performance.now() - began });
  }
  slider.value = start;
  slider.dispatchEvent(new Event('input'));
  return times;
}

const valuesOf = (page, select) =>
  page.$$eval(`${select} option`, (all) => all.map(({ value }) => value).filter(Boolean));

/** Each dimension is tried at the same pairs a frame, since the bounds of a link without a key are quicker. */
async function setDimension(page, dimension) {
  await page.evaluate((wanted) => {
    const [own, rate] = ['dimension', 'pairRate'].map((name) => document.querySelector(`input[name=${name}]`));
    for (const [field, value] of [
      [rate, (rate.value * own.value) / wanted],
      [own, wanted],
    ]) {
      field.value = value;
      for (const event of ['input', 'change']) field.dispatchEvent(new Event(event));
    }
  }, dimension);
}

async function timeEach(page, rounds) {
  const all = [];
  for (const preset of await valuesOf(page, '#preset'))
    for (const setup of await valuesOf(page, '#setup')) {
      await page.select('#preset', preset);
      await page.select('#setup', setup);
      for (const dimension of (await page.$('input[name=dimension]')) ? [4, 8, 16] : [2]) {
        if (dimension > 4) await setDimension(page, dimension);
        const times = await page.evaluate(drag, 'pairRate', 6 * rounds);
        const [followed, blocked] = ['followed', 'blocked'].map((key) => times.map((own) => own[key]));
        all.push({ followed: median(followed), blocked: median(blocked) });
        const cells = [median(followed), quantile(followed, 0.9)].map((time) => `${time.toFixed(0)} ms`.padStart(10));
        console.log(`  ${`${preset}, ${setup}, d = ${dimension}`.padEnd(36)}${cells.join('')}`);
      }
    }
  return all;
}

export async function planner({ folder, rounds }) {
  if (!CHROMIUM.executablePath)
    return console.log('\nSkipping the planner: Chromium is not on the PATH. Set CHROMIUM.');
  const file = join(folder, 'planner.html');
  execute(process.execPath, [here('../bin/timebin.js'), 'planner', '--out', file]);
  const browser = await launch({ ...CHROMIUM, defaultViewport: { width: 1440, height: 900 } });
  try {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector('#plots[aria-busy=false]');
    console.log(
      `\nThe planner in ${await browser.version()}, from a slider to the figures: median and 90th percentile`,
    );
    const all = await timeEach(page, rounds);
    target('slowest median, in ms', Math.max(...all.map(({ followed }) => followed)), '<=', 100);
    target("the page's own thread for a step, in ms", Math.max(...all.map(({ blocked }) => blocked)), '<=', 16);
    target('size, in MB', statSync(file).size / 1e6, '<=', 1);
  } finally {
    await browser.close();
  }
}
