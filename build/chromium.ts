import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const folders = process.env.PATH?.split(delimiter) ?? [];
const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
  folders.map((folder) => join(folder, name)),
);

/** The system's browser, for the tests and the screenshot. */
export const CHROMIUM: string | undefined = process.env.PERMTREE_CHROMIUM ?? onPath.find((path) => existsSync(path));

/** Playwright's options for that browser. */
export const LAUNCH = {
  executablePath: CHROMIUM,
  args: [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ],
};
