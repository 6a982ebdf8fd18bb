import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const onPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
export const BROWSER = process.env.CHROMIUM ?? onPath.find(existsSync);
if (!BROWSER) console.warn('Skipping the browser tests: no Chromium is on the PATH. Set CHROMIUM.');

export const launchBrowser = () =>
  chromium.launch({ executablePath: BROWSER, args: ['--disable-background-networking', '--disable-component-update'] });
