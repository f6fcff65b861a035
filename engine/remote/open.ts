import { unlessCancelled } from '../../core/async.ts';
import { hexTextOptionsOf } from '../../core/formats/hex-text-options.ts';
import { appendRange, type Range } from '../../core/memory/range.ts';
import { KiB } from '../../core/units.ts';
import type { Link } from '../../core/websocket/link.ts';
import { malformed } from '../../core/websocket/wire.ts';
import type { NativeSource } from '../../native/sources/native-source.ts';
import { Source, type OpenSourceOptions } from '../sources/source.ts';
import { parseRemoteAddress, remoteSpec, type RemoteAddress } from './address.ts';
import { checked, descriptionSchema, estimateSchema, readReplySchema } from './answers.ts';
import { remoteContent } from './content.ts';
import { holdLink, releaseLink } from './links.ts';

/** A longer read goes out as several calls at once, so that the agent reads while others travel. */
const READ_PART = 512 * KiB;

export async function openRemote(url: string, options: OpenSourceOptions): Promise<Source> {
  return attach(parseRemoteAddress(url), options);
}

async function attach(address: RemoteAddress, options: OpenSourceOptions): Promise<Source> {
  const { as, signal, onArrival } = options;
  const shared = holdLink(address);
  const { link } = shared;
  try {
    const request = { name: address.name, as, ...hexTextOptionsOf(options) };
    const answer = await unlessCancelled(link.call('attach', request), signal);
    const { id, name, format, live, regions, ...details } = checked(descriptionSchema, answer);
    if (onArrival) {
      // One that cannot be opened has been deleted since, or the link has gone: nothing to show.
      shared.onReceived = (file) =>
        void attach({ ...address, name: file }, { onArrival }).then(onArrival, () => {});
    }
    const spec = remoteSpec(address.agent, address.name);
    const bytes: NativeSource = {
      regions,
      file: {
        identity: spec,
        remote: true,
        hasChanged: async () => (await link.call('hasChanged', { id })) !== false,
      },
      read: (at, into) => readInParts(link, id, at, into),
      async close() {
        link.call('closeSource', { id }).catch(() => {});
        releaseLink(shared);
      },
    };
    return new Source({
      name,
      spec,
      format,
      live,
      details,
      bytes,
      estimateDump: async () => checked(estimateSchema, await link.call('estimateDump', { id })),
      reopen: (again) => attach(address, { ...options, signal: again }),
      content: (_source, saveOptions) => remoteContent(link, id, spec, saveOptions),
    });
  } catch (error) {
    releaseLink(shared);
    throw error;
  }
}

async function readInParts(
  link: Link,
  id: string,
  address: bigint,
  into: Uint8Array,
): Promise<Range[]> {
  async function readPart(offset: number): Promise<Range[]> {
    const size = Math.min(READ_PART, into.length - offset);
    const answer = await link.call('read', { id, address: address + BigInt(offset), size });
    const { bytes, gaps } = checked(readReplySchema, answer);
    if (bytes.length !== size) throw malformed();
    into.set(bytes, offset);
    return gaps;
  }
  const parts: Promise<Range[]>[] = [];
  for (let offset = 0; offset < into.length; offset += READ_PART) parts.push(readPart(offset));
  // No part may still write to `into` once the read has failed.
  await Promise.allSettled(parts);
  const gaps: Range[] = [];
  for (const gap of (await Promise.all(parts)).flat()) appendRange(gaps, gap);
  return gaps;
}
