import { render } from 'preact';
import '../../../systems/all.js';
import type { PageOptions } from '../payload.js';
import { App } from './app.js';

const start: PageOptions = JSON.parse(document.getElementById('start')?.textContent ?? '{}');
render(<App start={start} />, document.getElementById('app') as HTMLElement);
