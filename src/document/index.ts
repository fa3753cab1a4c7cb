export { type Document, parseDocument, parsePolicies } from './parse.js';
