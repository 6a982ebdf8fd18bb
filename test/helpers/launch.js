// Finds and starts the browsers, for the tests, the bench and the manual's pictures.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function find(variable, names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return process.env[variable] ?? folders.flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
}

/** Neither browser looks up a name or uses a proxy, so they reach only files and our own servers on 127.0.0.1. */
export const CHROMIUM = {
  browser: 'chrome',
  executablePath: find('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']),
  args: [
    // As root it does not start with its sandbox. Everyone else keeps that protection.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    '--disable-background-networking',
    '--disable-component-update',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    // An imitated graphics card, spare processes and the browser's own pages would take nearly half of its time.
    '--disable-gpu',
    '--disable-software-rasterizer',
    '--disable-features=SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton',
  ],
};

export const FIREFOX = {
  browser: 'firefox',
  executablePath: find('FIREFOX', ['firefox-esr', 'firefox']),
  extraPrefsFirefox: {
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.security.ports.banned': '80,443',
    'network.proxy.type': 0,
    'network.captive-portal-service.enabled': false,
    // One process serves page after page, where spare ones and fresh ones would take half of its time.
    'dom.ipc.processPrelaunch.enabled': false,
    'dom.ipc.processCount': 1,
    'dom.ipc.keepProcessesAlive.file': 1,
    'dom.ipc.keepProcessesAlive.web': 1,
    'browser.newtab.preload': false,
    'browser.pagethumbnails.capturing_disabled': true,
    'places.history.enabled': false,
  },
};

/** Puppeteer's browser for one of those. */
export async function launch(settings) {
  const puppeteer = await import('puppeteer-core');
  return puppeteer.launch({ timeout: 0, ...settings });
}
