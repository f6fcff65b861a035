import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { DOWNLOAD_PREFIX } from '../../core/api/agent.ts';
import { HASH_LABELS, type HashValue } from '../../core/hashes.ts';
import { formatRange, totalSize, type Range } from '../../core/memory/range.ts';
import { notesOf } from '../../core/remedy.ts';
import type { ReadBack } from '../../core/save/result.ts';
import { printable } from '../../core/text.ts';
import { formatCount, formatElapsed, formatQuantity, formatSize } from '../../core/units.ts';
import { host } from '../app/backend.ts';
import type { DoneJob } from '../app/features.ts';
import { baseName } from '../app/sources.ts';
import { CopyHashButton } from '../hashes/hash-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { TextArea } from '../ui/fields.tsx';
import { explain } from '../ui/remedies.tsx';
import { attempt } from '../ui/toast.tsx';

const READ_BACK_LABELS: Record<ReadBack, { label: string; detail?: string }> = {
  device: { label: 'verified: read back from disk' },
  cache: {
    label: 'verified: read back from cache',
    detail:
      'This file system gives no way past its cache, so the read-back says nothing of a disk.',
  },
  none: { label: 'not read back' },
};

export function SaveResultView({ job: { result } }: { job: DoneJob<'save'> }): ReactNode {
  const { bytes, verified, hash, writeCalls, shortWrites, resumedBytes, gaps, receipt } = result;
  const { reveal } = host();
  const proof = READ_BACK_LABELS[result.readBack];
  const notes = [
    resumedBytes > 0 && `Resumed: ${formatSize(resumedBytes)} matched the source and were kept.`,
    receipt !== undefined && `Receipt: ${printable(baseName(receipt))}.`,
    ...notesOf(result).map((note) => explain(note)),
  ].filter(Boolean);
  return (
    <>
      {verified ? <CircleCheck className="success" /> : <TriangleAlert className="warning" />}
      <span className="grow">
        {formatSize(bytes)} ·{' '}
        <span className={verified ? 'success' : 'warning'} title={proof.detail}>
          {proof.label}
        </span>{' '}
        · {hash && <Hash hash={hash} />}
        <span className="muted">
          {formatQuantity(writeCalls, 'write')}, {formatCount(shortWrites)} short
          {result.pausedSeconds !== undefined &&
            ` · paused for ${formatElapsed(result.pausedSeconds)}`}
        </span>
      </span>
      {gaps.length > 0 && (
        <Button variant="quiet" className="warning" onClick={() => showGaps(gaps)}>
          {formatQuantity(gaps.length, 'gap')}
        </Button>
      )}
      {reveal && !result.output.startsWith(DOWNLOAD_PREFIX) && (
        <Button onClick={() => attempt(() => reveal.run(result.output))}>{reveal.label}</Button>
      )}
      {notes.length > 0 && <p className="job-note hint">{notes.join(' ')}</p>}
    </>
  );
}

/** The whole digest is in the page, for copying and for tests; only its start takes up room. */
function Hash({ hash: { algorithm, digest } }: { hash: HashValue }): ReactNode {
  return (
    <>
      <span className="save-hash">
        {HASH_LABELS[algorithm]}{' '}
        <code className="truncate" title={digest}>
          {digest}
        </code>
        <CopyHashButton {...{ algorithm, digest }} />
      </span>
      {' · '}
    </>
  );
}

function showGaps(gaps: Range[]): void {
  const lines = gaps.map((gap) => `${formatRange(gap)}  ${formatSize(gap.size)}`);
  void showDialog(() => (
    <Dialog title="What could not be read" wide>
      <TextArea
        label={`${formatSize(totalSize(gaps))} in ${formatQuantity(gaps.length, 'gap')}`}
        className="mono"
        rows={Math.min(14, gaps.length + 1)}
        readOnly
        value={lines.join('\n')}
        onChange={() => {}}
      />
    </Dialog>
  ));
}
