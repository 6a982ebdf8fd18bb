import { afterAll, describe, onTestFinished } from 'vitest';
import { CHROMIUM, FIREFOX, launch } from './launch.js';
import { LONG } from './long.js';

const BROWSERS = [
  { name: 'Chromium', settings: CHROMIUM, options: {} },
  { name: 'Firefox', settings: FIREFOX, options: LONG },
];
for (const { name } of BROWSERS.filter(({ settings }) => !settings.executablePath))
  console.warn(`Skipping the page tests in ${name}: it is not on the PATH. Set ${name.toUpperCase()}.`);

/**
 * Puppeteer's page at an address, which closes with the test. `events` lists its messages, errors, dialogs and requests
 * to others. `texts` reads the visible elements that match a selector, and `text` joins those.
 */
async function openIn(browser, address, { width = 1280, height = 720, hasScripts = true } = {}) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const events = [];
  page.on('console', (message) => events.push(message.text()));
  page.on('pageerror', (error) => events.push(error.message));
  page.on('dialog', (dialog) => events.push(dialog.message()) && dialog.dismiss());
  page.on('request', (sent) => [address, 'data:'].some((own) => sent.url().startsWith(own)) || events.push(sent.url()));
  await page.setViewport({ width, height });
  if (!hasScripts) await page.setJavaScriptEnabled(false);
  await page.goto(address, { timeout: 0 });
  const texts = (selector) =>
    // biome-ignore lint/performance/useDomNodeTextContent: the tests read what a user sees
    page.$$eval(selector, (all) => all.filter((one) => one.checkVisibility()).map((one) => one.innerText));
  return { page, events, texts, text: async (selector) => (await texts(selector)).join('\n') };
}

/**
 * Declares tests for each browser that is installed. Those in Firefox are all long. `declare` is given the browser's
 * `name`, and `open(address, { width, height, hasScripts })`, which starts the browser when it is first needed.
 * Firefox can neither turn scripts off nor emulate print.
 */
export function inEachBrowser(declare) {
  for (const { name, options, settings } of BROWSERS)
    describe.runIf(settings.executablePath)(`in ${name}`, options, () => {
      const started = {};
      afterAll(async () => (await started.browser)?.close());
      const open = async (address, view) => {
        started.browser ??= launch(settings);
        return openIn(await started.browser, address, view);
      };
      declare({ name, open });
    });
}
