import { readFileSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { formatSettings, parseSettings, type Settings } from '../core/api/host.ts';

/** The window's settings. A change that cannot be written to disk still applies until the app quits. */
export class SettingsFile {
  current: Settings;
  /** Settles once every change so far is on disk. */
  stored = Promise.resolve();
  readonly #path: string;
  readonly #writable: boolean;

  constructor(path: string) {
    const { settings, writable } = parseSettings(readText(path));
    this.current = settings;
    this.#path = path;
    this.#writable = writable;
  }

  change(changes: Partial<Settings>): void {
    this.current = { ...this.current, ...changes };
    if (!this.#writable) return;
    this.stored = this.stored
      .then(() => this.#write())
      .catch((error: Error) => console.error(`memspan: settings not stored: ${error.message}`));
  }

  async #write(): Promise<void> {
    const partial = `${this.#path}.${process.pid}.partial`;
    await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
    await writeFile(partial, formatSettings(this.current), { mode: 0o600 });
    await rename(partial, this.#path);
  }
}

function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    const encoding = { 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0] ?? 0];
    return new TextDecoder(encoding).decode(bytes);
  } catch {
    return '';
  }
}
