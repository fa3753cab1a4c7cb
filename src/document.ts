import './systems/all.js';

export { type Document, parseDocument, parsePolicies } from './document/parse.js';
