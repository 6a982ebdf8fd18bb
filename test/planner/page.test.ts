import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { loadPipeline, predictPipeline } from '../../src/index.js';
import { figureText } from '../../src/report/labels.js';
import { addressOf } from '../../src/web/planner/address.js';
import { inEachBrowser } from '../helpers/browser.js';
import { inProject, scratch } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, MODEL } from '../helpers/links.js';
import { LONG } from '../helpers/long.js';
import { fieldOf, HOSTILE, PAIRS } from '../helpers/planner.js';

const { file } = scratch();
const address = pathToFileURL(file('planner.html')).href;
const KEY = 'output[name="keyLength.bits"]';
beforeAll(() => inProcess(['planner', '--out', file('planner.html')]));

inEachBrowser(({ name: browser, open }) => {
  const inChromium = it.runIf(browser === 'Chromium');

  /** The page, with what a user does on it. Each action waits for the figures. */
  async function planner(at = address, view?) {
    const opened = await open(at, view);
    const { page, events } = opened;
    const until = (selector) => page.waitForSelector(selector, { timeout: 120_000 });
    const settled = () => until('#results:is([data-state=ready], [data-state=stale])');
    const field = (name) => `input[name="${name}"]`;
    await settled();
    return {
      ...opened,
      until,
      settled,
      /** Workers and downloads come from the page itself. */
      strays: () => events.filter((event) => !event.startsWith('blob:') && !event.startsWith(at.split('#')[0])),
      entry: (name) => page.$eval(field(name), (input) => `${input.value} ${input.nextSibling.textContent}`),
      async choose(preset, setup) {
        await page.select('#preset', preset);
        if (setup) await page.select('#setup', setup);
        await settled();
      },
      async type(name, text) {
        await page.focus(field(name));
        await page.$eval(field(name), (input) => input.select());
        await page.keyboard.type(text);
        await settled();
      },
      async paste(text) {
        await page.click('#open');
        await page.$eval('#pasted', (area, value) => Object.assign(area, { value }) && null, text);
        await page.click('#use');
        await settled();
      },
      /** The content of the file that a button hands over. */
      saved: (selector) =>
        page.$eval(selector, (button) => {
          const blobs = [];
          const create = URL.createObjectURL;
          URL.createObjectURL = (blob) => blobs.push(blob) && create(blob);
          HTMLAnchorElement.prototype.click = () => {};
          button.click();
          return blobs[0].text();
        }),
    };
  }

  async function expectFiguresOfPredict({ page, saved, until }) {
    await until('#all[aria-busy=false]');
    const outputs = await page.$$eval('output', (all) => all.map((one) => [one.name, one.dataset.value, one.value]));
    const result = predictPipeline(await loadPipeline(file('plan.yaml', await saved('#save-pipeline'))));
    expect(new Set(outputs.map(([name]) => name)).size).toBe(outputs.length);
    expect(outputs.length).toBeGreaterThanOrEqual(15);
    for (const [name, value, text] of outputs) {
      const expected = fieldOf(result, name);
      // Two engines round their logarithms differently, and an iteration may then stop a step apart.
      expect(Math.abs(Number(value) - expected), name).toBeLessThanOrEqual(1e-6 * Math.abs(expected));
      if (name.startsWith('quality')) expect(Number(text)).toBe(Number((100 * expected).toPrecision(4)));
      else expect(text, name).toBe(figureText(name.replace(/^(estimate|certified)\./, ''), expected));
    }
  }

  it("has the figures that predict gives for each preset's export, on each set-up", LONG, async () => {
    const view = await planner();
    for (const { preset, setup } of PAIRS.filter((_, i) => browser === 'Chromium' || i % 5 === 0)) {
      await view.choose(preset, setup.name);
      await expectFiguresOfPredict(view);
    }
    expect(view.strays()).toEqual([]);
  });

  it('follows the keyboard, keeps its state in the address, and asks the network for nothing', LONG, async () => {
    const view = await planner();
    const first = await view.text(KEY);
    await view.type('loss', '7');
    await view.page.keyboard.press('Tab');
    await view.page.keyboard.press('ArrowRight');
    await view.type('binSize', '0.02 us');
    await view.page.keyboard.press('Enter');
    expect([await view.entry('loss'), await view.entry('binSize')]).toEqual(['7.5 dB', '20 ns']);
    await expectFiguresOfPredict(view);
    expect(await view.text(KEY)).not.toBe(first);

    await view.page.click('#share');
    const link = await view.page.$eval('#link', ({ value }) => value);
    const hash = await view.page.evaluate(() => location.hash);
    expect(link).toBe(`planner.html${hash}`);
    const key = await view.text(KEY);
    const other = await planner(address + hash);
    expect([await other.text(KEY), await other.entry('loss')]).toEqual([key, '7.5 dB']);
    expect([...view.strays(), ...other.strays()]).toEqual([]);
  });

  it('explains a wrong value beside its field, and keeps the last good figures as stale', LONG, async () => {
    const { page, choose, type, text, until } = await planner();
    for (const [setup, name, wrong, right, message] of [
      ['pulsed-qubits', 'efficiency', '120', '60', /from 0 % to 100 %/],
      ['pulsed-qubits', 'binSize', '900 ns', '500 ps', /three slots would reach the next/],
      ['qubit-receiver', 'window', '1 s', '500 ps', /no coincidences/],
    ]) {
      await choose('daylight', setup);
      const good = await text(KEY);
      await type(name, wrong);
      await until('#results[data-state=stale] #all[aria-busy=false]');
      expect(await text(`input[name=${name}][aria-invalid=true] ~ .note`)).toMatch(message);
      expect(await text('#stale')).toMatch(/^Stale/);
      await page.waitForFunction((own, wanted) => document.querySelector(own).value === wanted, {}, KEY, good);
      await type(name, right);
      await until('#results[data-state=ready]');
      expect([await text('#stale'), await text('[aria-invalid=true] ~ .note'), await text(KEY)]).toEqual([
        '',
        '',
        good,
      ]);
    }
  });

  inChromium('explains a damaged address, and one with an impossible plan', LONG, async () => {
    const hash = addressOf({ framing: FRAMING, model: { ...MODEL, visibility: 2 } });
    const { page, text, until } = await planner(address + hash.slice(0, -20));
    expect([await text('#notes'), await text(KEY)]).toEqual([expect.stringMatching(/cut short or damaged/), '869,135']);
    await page.evaluate((own) => Object.assign(location, { hash: own }) && null, hash);
    await page.waitForFunction(() =>
      document.getElementById('notes').textContent.includes('visibility: 2 is impossible'),
    );
    await until('#results[data-state=ready]');
  });

  it('plots and exports, with a hostile name as text throughout', LONG, async () => {
    const pipeline = { name: HOSTILE, framing: FRAMING, model: { ...MODEL, duration: 10 } };
    await inProcess(['planner', file('named.json', JSON.stringify(pipeline)), '--out', file('named.html')]);
    const { page, until, saved, strays, entry, settled } = await planner(pathToFileURL(file('named.html')).href);
    await until('#plots[aria-busy=false]');
    const count = (selector) => page.$$eval(selector, ({ length }) => length);
    expect([await count('.curve'), await count('.present'), await count('img')]).toEqual([12, 3, 0]);
    expect(await page.$eval('#preset', (own) => own.selectedOptions[0].textContent)).toBe(HOSTILE);

    const drawing = await page.evaluate(
      (svg) => {
        const { documentElement: root } = new DOMParser().parseFromString(svg, 'image/svg+xml');
        return [root.namespaceURI, root.querySelector('parsererror, img, script'), root.firstChild.textContent];
      },
      await saved('figcaption button'),
    );
    expect(drawing).toEqual(['http://www.w3.org/2000/svg', null, expect.stringContaining(HOSTILE)]);
    const [head, ...rows] = (await saved('#save-csv')).trim().split('\n');
    expect(head).toBe('name,varied,value,unit,dimension,keyLength.bits,present');
    expect(rows.every((row) => row.startsWith(`"'=1+1 `))).toBe(true);
    const bits = await page.$eval(KEY, ({ dataset }) => dataset.value);
    expect(rows.filter((row) => row.endsWith(`,4,${bits},1`))).toHaveLength(3);

    await page.click('.pickable');
    await settled();
    expect(await entry('loss')).toMatch(/^\d+(\.5)? dB$/);
    expect(strays()).toEqual([]);
  });

  inChromium('optimises, undoes that, and can be cancelled', LONG, async () => {
    const { page, choose, text, until, settled } = await planner();
    const bits = async () => Number((await text(KEY)).replaceAll(',', ''));
    const before = await bits();
    await page.click('#optimise');
    await until('#undo:not([hidden])');
    await settled();
    expect(await bits()).toBeGreaterThan(1.2 * before);
    expect(await text('#outcome')).toContain(`key length is ${await text(KEY)} bit`);
    await page.click('#undo');
    await settled();
    expect(await bits()).toBe(before);

    await choose('satellite');
    const unchanged = await bits();
    await page.click('#optimise');
    await page.waitForFunction(() => document.querySelector('progress').value > 0, { timeout: 0 });
    expect(await text('#optimise')).toBe('Cancel');
    await page.click('#optimise');
    expect([await text('#outcome'), await bits()]).toEqual(['Cancelled. Nothing was changed.', unchanged]);
  });

  inChromium('opens a file and pasted text, and says what is wrong with them', LONG, async () => {
    const { page, paste, text, entry, until } = await planner();
    await paste('framing: { dimension: 4, binSize: 1 ns }\nmodel:\n  pairRat: <b>1</b>');
    expect(await text('#refusal')).toMatch(/^The text, line 3: model.pairRat: .* Did you mean pairRate\?/);
    await (await page.$('#file')).uploadFile(inProject('pipelines', 'franson.yaml'));
    await until('output[name="estimate.distillableEntanglementRate"]');
    expect([await entry('binWidth'), await text('dialog'), await text(KEY)]).toEqual(['250 ps', '', '']);
    await paste(readFileSync(inProject('pipelines', 'separate-runs.yaml'), 'utf8'));
    expect(await text('.tile:first-child')).toMatch(/no key.*recorded in turn/s);
  });

  it('fits a phone, where the figures stay in sight, and every control has a name', LONG, async () => {
    const { page, choose, type } = await planner(address, { width: 340, height: 640 });
    await choose('fibre');
    await type('deadTime', '40');
    const seen = await page.evaluate(() => {
      const [figures, field] = [document.getElementById('tiles'), document.activeElement].map((own) =>
        own.getBoundingClientRect(),
      );
      const nameless = [...document.querySelectorAll('input, select, button, textarea')].filter(
        (own) => !(own.labels[0]?.textContent || own.ariaLabel || own.textContent),
      );
      const { scrollWidth, clientWidth } = document.documentElement;
      return [scrollWidth - clientWidth, figures.top >= 0, figures.bottom < field.top, nameless.length];
    });
    expect(seen).toEqual([0, true, true, 0]);
  });
});
