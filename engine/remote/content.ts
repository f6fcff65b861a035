import { randomUUID } from 'node:crypto';
import { PIECE_SIZE, PIECES_AHEAD } from '../../core/api/agent.ts';
import { unlessCancelled } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { HASH_LABELS } from '../../core/hashes.ts';
import type { Range } from '../../core/memory/range.ts';
import { wholeNumber } from '../../core/memory/source.ts';
import { piecesStream } from '../../core/memory/stream.ts';
import { notesOf, type Note } from '../../core/remedy.ts';
import { settingsFor } from '../../core/save/settings.ts';
import type { Link } from '../../core/websocket/link.ts';
import type { Content, ContentOptions } from '../sources/content.ts';
import { bytesSchema, checked, streamEndSchema, streamStartSchema } from './answers.ts';

/**
 * A save's content as the agent makes it, so that formats, `fill` and `pause` work as they do there.
 * The agent hashes what it reads, and the file takes its name only if our hash is the same.
 */
export async function remoteContent(
  link: Link,
  id: string,
  spec: string,
  saveOptions: ContentOptions,
): Promise<Content> {
  const { signal, region, as } = saveOptions;
  const at = saveOptions.at === undefined ? undefined : wholeNumber(saveOptions.at, 'address');
  const size = saveOptions.size === undefined ? undefined : wholeNumber(saveOptions.size, 'size');
  const options = { at, size, region, as, ...settingsFor('content', saveOptions) };
  const streamId = randomUUID();
  const release = async (): Promise<void> =>
    void link.call('closeStream', { streamId }).catch(() => {});

  const opening = link.call('openStream', { streamId, id, options });
  const start = await unlessCancelled(opening, signal)
    .then((answer) => checked(streamStartSchema, answer))
    .catch(async (error: unknown) => {
      await release();
      throw error;
    });
  const gaps: Range[] = [];
  const notes: Note[] = [];
  let agentsDigest: string | undefined;
  let pausedSeconds: number | undefined;

  async function* pieces(): AsyncGenerator<Uint8Array> {
    const last = start.size === undefined ? Infinity : Math.floor(start.size / PIECE_SIZE);
    const asked: Promise<unknown>[] = [];
    for (let piece = 0, ended = false; !ended;) {
      while (asked.length < PIECES_AHEAD && piece <= last) {
        const answer = link.call('pullStream', { streamId, piece: piece++ });
        // Its failure is raised where it is awaited, unless an earlier one has ended the save.
        answer.catch(() => {});
        asked.push(answer);
      }
      const bytes = checked(bytesSchema, await unlessCancelled(asked.shift()!, signal));
      ended = bytes.length < PIECE_SIZE;
      yield bytes;
    }
    const answer = await unlessCancelled(link.call('finishStream', { streamId }), signal);
    const end = checked(streamEndSchema, answer);
    for (const gap of end.gaps) gaps.push(gap);
    for (const note of notesOf(end)) notes.push(note);
    agentsDigest = end.hash?.digest;
    pausedSeconds = end.pausedSeconds;
  }

  return {
    stream: { ...piecesStream(pieces(), start.size), gaps },
    format: start.format,
    text: start.text,
    live: start.live,
    spec,
    from: { name: spec, range: start.range },
    notes,
    get pausedSeconds() {
      return pausedSeconds;
    },
    release,
    async confirm(ours) {
      if (!ours) return void notes.push('With no hash, it was not checked against the agent.');
      const label = HASH_LABELS[ours.algorithm];
      if (ours.digest === agentsDigest)
        return void notes.push(`The agent's own ${label} is the same.`);
      throw new MemspanError(
        'verify-failed',
        `The bytes changed on their way: the agent read ${label} ${agentsDigest}, and ` +
          `${ours.digest} arrived. Save again.`,
      );
    },
  };
}
