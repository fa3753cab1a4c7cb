import { createHash } from 'node:crypto';
import { SCRIPT, STYLE, UNPACKED_HASH } from './app.generated.js';
import type { PageOptions } from './payload.js';

/** Only the page's own script and style may run, no text may become markup, and only a live page may connect. */
export function securityPolicy({ isLive }: PageOptions): string {
  return [
    "default-src 'none'",
    `script-src ${hashSource(SCRIPT)} 'sha256-${UNPACKED_HASH}' 'wasm-unsafe-eval'`,
    `style-src ${hashSource(STYLE)}`,
    'img-src data:',
    `connect-src ${isLive ? "'self'" : "'none'"}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
    'trusted-types inspector',
  ].join('; ');
}

/** The whole inspector as one document. */
export function renderPage(start: PageOptions): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy(start)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>permtree</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<noscript>The inspector needs JavaScript.</noscript>
<div id="app"></div>
<script type="application/json" id="start">${JSON.stringify(start).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
