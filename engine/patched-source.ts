import { MemspanError } from '../core/errors.ts';
import { overlay, PatchHistory, type Piece } from '../core/memory/patch.ts';
import { totalSize } from '../core/memory/range.ts';
import { regionsWithin } from '../core/memory/source.ts';
import { formatExactSize } from '../core/units.ts';
import type { LiveProcess } from '../native/process/types.ts';
import { reopenSource } from './open/open.ts';
import type { Content, ContentOptions } from './sources/content.ts';
import { contentOf, plainContent } from './sources/plain-content.ts';
import { Source, type SourceParts } from './sources/source.ts';

export interface Patching {
  /** The source without its patches. Retain it to use it past the current call. */
  readonly base: Source;
  readonly history: PatchHistory;
}

const patchings = new WeakMap<SourceParts, Patching>();

/** A source that was never patched gets an empty history. */
export function patchingOf(source: Source): Patching {
  return patchings.get(source.parts) ?? { base: source, history: new PatchHistory() };
}

/** `base` with the patches as they are now. It never changes, so whoever holds it reads one state. */
export function patchedSource({ base: borrowed, history }: Patching): Source {
  const base = borrowed.retain();
  const { pieces } = history;
  const { bytes, estimateDump } = base.parts;
  const patched = pieces.length > 0;
  // Nothing may reach the bytes beneath by a short cut, such as a span or ranges known to be zero.
  const passedOn = patched ? { file: bytes.file } : bytes;
  const parts: SourceParts = {
    ...base.parts,
    patched,
    bytes: { ...passedOn, ...overlay(bytes, pieces), close: () => base.close() },
    content: (source, options) =>
      patched ? patchedContent(source, base, pieces, options) : contentOf(base, options),
    estimateDump: estimateDump && (() => estimateDump(pieces)),
    async reopen(signal) {
      const fresh = await reopenSource(base, signal);
      const source = patchedSource({ base: fresh, history });
      void fresh.close();
      return source;
    },
  };
  patchings.set(parts, { base, history });
  return new Source(parts);
}

async function patchedContent(
  source: Source,
  base: Source,
  pieces: readonly Piece[],
  options: ContentOptions,
): Promise<Content> {
  if (options.pause) {
    throw new MemspanError('usage', 'A process cannot be paused for a save while it has patches.');
  }
  const content =
    (await patchedDump(base, pieces, options)) ?? (await plainContent(source, options));
  const { origin, from } = content;
  const size = totalSize(from?.range ? regionsWithin(pieces, from.range) : pieces);
  const note = `Patched: ${formatExactSize(size)}. The source itself is unchanged.`;
  return {
    ...content,
    // Opening it by its name would give the bytes without their patches.
    spec: undefined,
    origin: origin && { ...origin, whole: false },
    from: from && size > 0n ? { ...from, name: `${from.name} (patched)` } : from,
    get notes() {
      return [...(content.notes ?? []), ...(size > 0n ? [note] : [])];
    },
  };
}

/** Undefined unless a whole process is being saved as a dump, which has its threads too. */
async function patchedDump(
  base: Source,
  pieces: readonly Piece[],
  options: ContentOptions,
): Promise<Content | undefined> {
  const { bytes } = base.parts;
  if (!('dumpFormat' in bytes)) return undefined;
  const { isDump, processContent } = await import('./capture/process-content.ts');
  const live = bytes as LiveProcess;
  if (!isDump(live, options)) return undefined;
  return processContent(live, () => reopenSource(base), options, pieces);
}
