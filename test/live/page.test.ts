import { appendFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { TOA_TSUP } from '../../src/core/setups/toa-tsup.js';
import { parsePipeline, runPipeline } from '../../src/index.js';
import { qualityFigures } from '../../src/report/sections/quality.js';
import { verdictsOf } from '../../src/report/sections/verdicts.js';
import { measuredText } from '../../src/report/uncertainty.js';
import { FILES } from '../helpers/bench.js';
import { inEachBrowser } from '../helpers/browser.js';
import { scratch } from '../helpers/files.js';
import { benchTags, countOf, eventually, LINK, startLive } from '../helpers/live.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const pipeline = file('link.json', JSON.stringify(LINK));
const [first, second] = [benchTags(1), benchTags(2, { from: 0.06, seconds: 0.03 })];
const tagsIn = (channels) => `${countOf(channels).toLocaleString('en')} tags`;

/** What a page must say of some tags, by selector: the words of `run`'s report. */
async function textsOfRun(bytes) {
  const result = await runPipeline(parsePipeline({ ...LINK, source: { tags: file('whole.dump', bytes) } }));
  const [entanglement, key] = verdictsOf(result, []);
  const tags = `${result.provenance.tags.total.toLocaleString('en')} tags`;
  return {
    '#extent': [tags],
    '#basis': [tags],
    '#verdicts': [key, entanglement].flatMap(({ answer, detail }) => [answer, detail]),
    '#gauges': qualityFigures(result.quality, TOA_TSUP.words).map(
      ({ figure, range, unit }) => `${measuredText(figure, range, unit)} in all`,
    ),
  };
}

inEachBrowser(({ name: browser, open }) => {
  async function watch(args, view?) {
    const live = await startLive([pipeline, ...args]);
    const opened = await open(live.url, view);
    const shows = (selector, pattern) => eventually(async () => expect(await opened.text(selector)).toMatch(pattern));
    const agrees = async (bytes) => {
      for (const [selector, texts] of Object.entries(await textsOfRun(bytes)))
        for (const text of texts) await shows(selector, text);
    };
    const colour = () => opened.page.$eval('#status', (status) => getComputedStyle(status).backgroundColor);
    return { ...opened, live, shows, agrees, colour };
  }

  it('says what run says, after a pause and after the end of input', LONG, async () => {
    const { live, shows, agrees } = await watch(['-']);
    const [good, separable] = [
      FILES.dump(first),
      FILES.dump(benchTags(2, { from: 0.05, seconds: 0.15, visibility: -0.3 })),
    ];
    live.child.stdin.write(good);
    await agrees(good);
    await shows('#verdicts', /Entanglement\s+Yes/);
    live.child.stdin.end(separable);
    expect((await live.ended).status).toBe(0);
    await shows('#status', /^The tags from standard input have ended. The figures are complete/);
    await agrees(Buffer.concat([good, separable]));
    await shows('#verdicts', /Entanglement\s+No/);
  });

  it('gives the cause of an error, with the figures up to it', LONG, async () => {
    const { live, shows, agrees } = await watch(['-']);
    await shows('#status', /Waiting/);
    live.child.stdin.write(FILES.dump(first));
    await shows('#extent', tagsIn(first));
    live.child.stdin.write(Buffer.alloc(16, 9));
    expect((await live.ended).status).toBe(1);
    await shows('#status', /^Stopped by an error: standard input, record \d+: 9 is not a Swabian/);
    await agrees(FILES.dump(first));
  });

  it.skipIf(process.platform === 'win32')('tells a suspended timebin from one that has gone', LONG, async () => {
    const { live, shows, colour } = await watch([file(`${browser} suspended.dump`, FILES.dump(first))]);
    await shows('#status', /^Paused/);
    const paused = await colour();
    live.child.kill('SIGSTOP');
    await shows('#status', /has not answered for \d+ s.*may be incomplete/);
    expect(await colour()).not.toBe(paused);
    live.child.kill('SIGCONT');
    await shows('#status', /^Paused/);
    live.child.kill('SIGKILL');
    await shows('#status', /^No connection.*may be incomplete/);
  });

  it('shows new tags, asks nobody else, starts again at the button, and fits a phone', LONG, async () => {
    const [path, name] = [file('page.dump', FILES.dump(first)), '<img src=x onerror=alert(1)>'];
    const { live, page, events, text, shows } = await watch([path, '--set', `name=${name}`], {
      width: 1920,
      height: 1080,
    });
    await shows('#extent', tagsIn(first));
    await shows(
      '#gauges',
      /Visibility, phase basis\s+9\d\.\d%.*Error rate, time basis\s+\d\.\d+%.*Coincidences\s+\d+ k\/s/s,
    );
    await shows('#certified', /provisional.*Key.*bit/s);
    await shows('#checks', /✓ side-peaks/);
    await shows('#rates', /Bob minus \(6\)\s+0 \/s\s+\d+(\.\d)? k\/s in all/);
    expect(await text('h1')).toBe(name);
    expect(await page.$eval('#gauges strong', (value) => value.offsetHeight)).toBeGreaterThan(80);
    const isPainted = (canvas) =>
      canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean);
    const canvases = await page.$$('canvas');
    expect(await Promise.all(canvases.map((canvas) => canvas.evaluate(isPainted)))).toEqual(new Array(14).fill(true));

    await page.click('#reset');
    await shows('#extent', /^0 tags/);
    appendFileSync(path, FILES.dump(second));
    await shows('#extent', new RegExp(`^${tagsIn(second)}`));
    await page.setViewport({ width: 360, height: 740 });
    await eventually(async () =>
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360),
    );
    expect(events).toEqual([]);
    live.child.kill('SIGINT');
    await shows('#status', /^timebin was told to stop. The figures are complete/);
  });
});
