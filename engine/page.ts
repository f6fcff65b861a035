// The built renderer, which the desktop app and the agent both serve.
import { promises as fs } from 'node:fs';
import { extname } from 'node:path';
import { MemspanError } from '../core/errors.ts';
import { packageFile } from '../native/package-files.ts';

const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self' blob: data:",
  // In a browser, the page talks to the agent that served it.
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export interface PageFile {
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer>;
}

/** `name` is untrusted: only `index.html` and plain names in `assets/` are found. */
export async function readPageFile(name: string): Promise<PageFile> {
  const type = /^(index\.html|assets\/\w[\w.-]*)$/.test(name) && CONTENT_TYPES[extname(name)];
  const body = type && (await fs.readFile(packageFile(`dist/renderer/${name}`)).catch(() => {}));
  if (!body) {
    throw new MemspanError('not-found', `The window has no ${name}. Is memspan fully built?`);
  }
  const headers = { 'Content-Type': type, 'Content-Security-Policy': CONTENT_SECURITY_POLICY };
  return { headers, body };
}
