import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, type ElectronApplication, type Locator, type Page } from '@playwright/test';
import { unwrap } from '../core/api/dispatch.ts';
import type { Bridge } from '../core/api/host.ts';
import type { Job } from '../core/api/jobs.ts';
import { MemspanError } from '../core/errors.ts';
import type { ExportFormat } from '../core/formats/table.ts';
import { formatAddress, parseNumber } from '../core/numbers.ts';
import type { SaveResult } from '../core/save/result.ts';

/** A string is read as on the command line: `0x1000`, `4K`. */
type Count = bigint | number | string;

export interface SaveChoices {
  /** Default: what the dialog offers. */
  format?: ExportFormat;
  /** The byte that stands in for those that cannot be read. */
  fill?: number;
  /** Also write `PATH.receipt.json`. */
  receipt?: boolean;
}

/** Operates the window through its keys and dialogs, as a user does. Native dialogs never open. */
export class AppDriver {
  readonly app: ElectronApplication;
  readonly window: Page;
  readonly #dialog: Locator;

  /** The fixture makes one. Outside a test, give it what `launchApp` resolves to. */
  constructor(app: ElectronApplication, window: Page) {
    this.app = app;
    this.window = window;
    this.#dialog = window.getByRole('dialog');
  }

  /** Opens a path or another SOURCE in a new tab. Rejects with the app's message if it cannot. */
  async open(source: string): Promise<void> {
    const tabs = this.window.getByRole('banner').getByRole('tab');
    const before = await tabs.count();
    await this.app.evaluate(
      ({ dialog }, spec) =>
        void (dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [spec] })),
      existsSync(source) ? resolve(source) : source,
    );
    await this.#press('O');
    await tabs.nth(before).waitFor();
    const failure = this.window
      .getByRole('main')
      .getByRole('alert')
      .filter({ hasText: 'could not be opened' });
    await this.#size().or(failure).waitFor();
    if (await failure.isVisible())
      throw new Error(await failure.getByRole('paragraph').innerText());
  }

  async goTo(address: Count): Promise<void> {
    await this.#openDialog('G');
    await this.window.getByTestId('goto-input').fill(typed(address));
    await this.#submit();
  }

  async select(address: Count, size: Count): Promise<void> {
    await this.#openDialog('Shift+A');
    await this.#dialog.getByLabel('Start').fill(typed(address));
    await this.#dialog.getByLabel('Size').fill(typed(size));
    await this.#submit();
  }

  /** The hex view's cell for a visible address. Its text is two hex digits, or `??`. */
  byte(address: Count): Locator {
    const cell = `[data-address="${formatAddress(parseNumber(typed(address)))}"]`;
    return this.window.getByTestId('hex-view').locator(cell);
  }

  /** Saves the selection, or else everything, and resolves when that is done. It replaces a file. */
  async save(path: string, choices: SaveChoices = {}): Promise<SaveResult> {
    await this.startSave(path, choices);
    return this.waitForJob();
  }

  /** As `save`, but resolves once the save has begun. */
  async startSave(
    path: string,
    { format, fill, receipt = false }: SaveChoices = {},
  ): Promise<void> {
    await this.app.evaluate(
      ({ dialog }, filePath) =>
        void (dialog.showSaveDialog = async () => ({ canceled: false, filePath })),
      resolve(path),
    );
    await this.#openDialog('S');
    if (format) await this.#dialog.getByLabel('Format').selectOption(format);
    const fillField = this.#dialog.getByLabel('Fill unreadable bytes with');
    if (fill !== undefined && (await fillField.isVisible()))
      await fillField.fill(formatAddress(BigInt(fill)));
    await this.#dialog.getByLabel('Write a receipt').setChecked(receipt);
    const button = this.#dialog.getByRole('button', { name: 'Save…' });
    await button.and(this.window.locator(':enabled')).or(this.#problem()).first().waitFor();
    await this.#submit();
  }

  /** Waits for the newest save. A save that fails rejects with its `MemspanError`. */
  async waitForJob(): Promise<SaveResult> {
    const id = (await this.#jobs()).findLast((job) => job.kind === 'save')?.id;
    if (id === undefined) throw new MemspanError('usage', 'No save has been started.');
    const current = async (): Promise<Job<'save'> | undefined> =>
      (await this.#jobs()).find((job): job is Job<'save'> => job.id === id);
    await expect
      .poll(async () => (await current())?.state, { timeout: 0, intervals: [50] })
      .not.toBe('running');
    const job = await current();
    if (job?.state === 'done') return job.result;
    if (job?.state === 'failed')
      throw new MemspanError(job.error.code, job.error.message, job.error);
    throw new MemspanError('not-found', 'The save was dismissed before its result was taken.');
  }

  /** Cancels all that is running, and waits for it to clean up. */
  async cancelJobs(): Promise<void> {
    for (const { id } of await this.#jobs()) await this.#call('cancelJob', { jobId: id });
  }

  #size(): Locator {
    return this.window.getByTestId('source-size');
  }

  /** What blocks the dialog: a field's error, a failure, or gaps that need a fill byte. */
  #problem(): Locator {
    const gaps = this.#dialog.getByRole('status').filter({ hasText: 'Give a fill byte' });
    return this.#dialog.locator('.hint.danger, [role=alert]').or(gaps);
  }

  #press(key: string): Promise<void> {
    return this.window.keyboard.press(`ControlOrMeta+${key}`);
  }

  async #openDialog(key: string): Promise<void> {
    await this.#size().waitFor();
    await this.window.evaluate('document.activeElement?.blur()');
    await this.#press(key);
    await this.#dialog.waitFor();
  }

  /** Resolves when the dialog has gone. If it shows an error, closes it and rejects with that. */
  async #submit(): Promise<void> {
    await this.#dialog.locator('[type=submit]').dispatchEvent('click');
    await this.window.locator('body:not(:has(dialog))').or(this.#problem()).first().waitFor();
    const [problem] = await this.#problem().allInnerTexts();
    if (problem === undefined) return;
    await this.#dialog.getByRole('button', { name: 'Cancel' }).click();
    throw new MemspanError('invalid-argument', problem);
  }

  async #jobs(): Promise<Job[]> {
    return (await this.#call('listJobs', {})) as Job[];
  }

  async #call(name: string, args: object): Promise<unknown> {
    const reply = await this.window.evaluate(
      (call) => (globalThis as unknown as { memspan: Bridge }).memspan.call(call.name, call.args),
      { name, args },
    );
    return unwrap(reply);
  }
}

function typed(count: Count): string {
  return typeof count === 'string' ? count : formatAddress(BigInt(count));
}
