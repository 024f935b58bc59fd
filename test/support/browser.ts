import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const MACOS_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.CHROME_PATH || [...onPath, MACOS_CHROME].find((path) => existsSync(path));

/** For `describe.skipIf`. In CI a missing browser is a failure, so that these tests cannot quietly stop running. */
export const noBrowser = !executablePath && !process.env.CI;
if (noBrowser) console.warn('Skipping the browser tests: put Chromium or Chrome on PATH, or set CHROME_PATH.');

export function launchBrowser(): Promise<Browser> {
  if (!executablePath)
    throw new Error('The browser tests need Chromium or Chrome. Put it on PATH, or set CHROME_PATH.');
  const quiet = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
  return chromium.launch({ executablePath, args: [...quiet, '--disable-gpu', '--no-first-run'] });
}
