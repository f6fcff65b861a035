import type { EngineEvent } from '../../core/api/index.ts';
import type { OpenedSource } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import type { Source } from '../sources/source.ts';
import type { Jobs } from './jobs.ts';

/** What the handlers of each feature share. */
export interface EngineContext {
  readonly sources: OpenSources;
  readonly jobs: Jobs;
  /** Aborts when the engine shuts down. */
  readonly closing: AbortSignal;
  emit(event: EngineEvent): void;
}

/** The sources that front ends know by id. It owns a hold on each. */
export class OpenSources {
  readonly #sources = new Map<string, Source>();
  #nextId = 1;

  add(source: Source): OpenedSource {
    const id = `source-${this.#nextId++}`;
    this.#sources.set(id, source);
    return this.describe(id);
  }

  /** Retain the result to use it past the current call. */
  get(id: string): Source {
    const source = this.#sources.get(id);
    if (!source) throw new MemspanError('not-found', 'That source is not open.');
    return source;
  }

  describe(id: string): OpenedSource {
    return { id, ...this.get(id).describe() };
  }

  list(): OpenedSource[] {
    return Array.from(this.#sources.keys(), (id) => this.describe(id));
  }

  /** Puts `source` in the place of another. If that was closed meanwhile, so is `source`. */
  async replace(id: string, source: Source): Promise<OpenedSource> {
    const old = this.#sources.get(id);
    if (old) this.#sources.set(id, source);
    await (old ?? source).close();
    return this.describe(id);
  }

  async close(id: string): Promise<void> {
    const source = this.#sources.get(id);
    this.#sources.delete(id);
    await source?.close();
  }

  async closeAll(): Promise<void> {
    await Promise.all(Array.from(this.#sources.keys(), (id) => this.close(id)));
  }
}
