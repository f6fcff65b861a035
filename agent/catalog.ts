import type { OpenedSource } from '../core/api/sources.ts';
import { MemspanError } from '../core/errors.ts';
import type { FormatOptions } from '../core/formats/table.ts';
import type { SourceDescription } from '../core/sources/description.ts';
import { parseSpec } from '../core/sources/kinds.ts';
import { parsePattern, SAMPLE_BUFFERS } from '../core/sources/patterns.ts';
import { formatRoundedSize, MiB } from '../core/units.ts';
import {
  ARRIVALS_SHOWN,
  decodeIfAsked,
  openAfresh,
  openLazily,
  openSource,
  OpenSources,
  os,
  Source,
} from '../engine/facade.ts';
import type { Root } from './root.ts';

/** For the sample buffers and pasted bytes of all clients together. */
const ALLOCATION_LIMIT = 512 * MiB;

/** All that clients may open: the sources named at the start, sample buffers, and the root's files. */
export class Catalog {
  /** The names of the last buffers received, oldest first. */
  readonly received: string[] = [];
  readonly #named = new OpenSources();
  readonly #root: Root;
  readonly #listeners = new Set<(name: string) => void>();
  #allocated = 0;

  constructor(root: Root) {
    this.#root = root;
  }

  /** With no sources named, the sample buffers stand in. */
  async offer(specs: readonly string[]): Promise<void> {
    for (const spec of specs) this.#named.add(await openSource(spec));
    if (specs.length > 0) return;
    for (const { spec } of SAMPLE_BUFFERS) this.#named.add(openLazily(spec, patternSize(spec)!));
  }

  /** The named sources, described as they were when the agent started. */
  get named(): OpenedSource[] {
    return this.#named.list();
  }

  isNamed(spec: string): boolean {
    return this.named.some((source) => source.spec === spec);
  }

  /** Whether this is a sample buffer that a client could open now. */
  isSample(spec: string): boolean {
    return this.#allocated + (patternSize(spec) ?? Infinity) <= ALLOCATION_LIMIT;
  }

  /** Opens what a client calls `name`, as it is now. The caller closes it. */
  async open(name: string, format: FormatOptions = {}, signal?: AbortSignal): Promise<Source> {
    const named = this.#find(name);
    if (named) return openAfresh(this.#named.get(named.id), { ...format, signal });
    const size = patternSize(name);
    if (size !== undefined) {
      const sample = await this.allocate(size, () => openSource(name, { signal }));
      return decodeIfAsked(sample, { ...format, signal });
    }
    if (parseSpec(name).privileged) {
      throw new MemspanError(
        'permission-denied',
        'An agent opens a process, shared memory, a library or another agent only when it is ' +
          'named at its start.',
      );
    }
    const path = name && this.#root.path && (await this.#root.locate(name));
    if (path && (await os.status(path, { followLinks: false }))) {
      return openSource(path, { ...format, signal });
    }
    const problem = name
      ? `The agent has nothing called "${name}".`
      : 'Name a source of the agent.';
    const choices = this.named.map((source) => `${source.id} (${source.name})`).join(', ');
    const files = this.#root.path ? ', and the files under its root' : '';
    throw new MemspanError('not-found', `${problem} It has ${choices}${files}.`);
  }

  /** Describes a source as it is now. A library's function is not called merely to list it. */
  async describe(name: string): Promise<SourceDescription> {
    const named = this.#find(name);
    if (named?.spec !== undefined && parseSpec(named.spec).runsCode) return named;
    const source = await this.open(name);
    const description = source.describe();
    await source.close();
    return description;
  }

  /** Counts a new buffer against the clients' allowance for as long as it lives. */
  async allocate(size: number, make: () => Promise<Source>): Promise<Source> {
    if (this.#allocated + size > ALLOCATION_LIMIT) {
      throw new MemspanError(
        'too-large',
        `An agent's clients may have ${formatRoundedSize(ALLOCATION_LIMIT)} of new buffers in ` +
          'all. Close some, or name a larger one at its start.',
      );
    }
    this.#allocated += size;
    const giveBack = (): void => void (this.#allocated -= size);
    const source = await make().catch((error: unknown) => {
      giveBack();
      throw error;
    });
    return source.whenFreed(giveBack);
  }

  announce(name: string): void {
    if (this.received.push(name) > ARRIVALS_SHOWN) this.received.shift();
    for (const listener of this.#listeners) listener(name);
  }

  /** Returns the function that unsubscribes. */
  onReceived(listener: (name: string) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  close(): Promise<void> {
    return this.#named.closeAll();
  }

  /** By id, or else by a name that only one source has. */
  #find(name: string): OpenedSource | undefined {
    const { named } = this;
    const alike = named.filter((source) => name === '' || source.name === name);
    return named.find(({ id }) => id === name) ?? (alike.length === 1 ? alike[0] : undefined);
  }
}

/** Undefined for a SOURCE that is no `pattern:`. */
function patternSize(spec: string): number | undefined {
  const { kind, rest } = parseSpec(spec);
  return kind === 'pattern' ? parsePattern(rest).size : undefined;
}
