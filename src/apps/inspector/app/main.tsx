import { render } from 'preact';
import '../../../systems/all.js';
import type { Start } from '../payload.js';
import { App } from './app.js';

const start: Start = JSON.parse(document.getElementById('start')?.textContent ?? '{}');
render(<App start={start} />, document.getElementById('app') as HTMLElement);
