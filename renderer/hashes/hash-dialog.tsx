import { Copy } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { HASH_ALGORITHMS, HASH_LABELS, type HashValue } from '../../core/hashes.ts';
import { extentOf, gapsWithin } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { parsePastedHash } from '../../core/verify/pasted-hash.ts';
import { api, copyText } from '../app/backend.ts';
import { followJob, JobProgress } from '../app/jobs.tsx';
import { selectionOf } from '../app/selection.ts';
import { regionOf } from '../app/sources.ts';
import { titleOf, type SourceTab } from '../app/tabs.ts';
import { parseRangeText, RangeFields, type RangeText } from '../navigate/range-fields.tsx';
import { useAsync } from '../ui/async.ts';
import { IconButton } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { parseField, TextArea } from '../ui/fields.tsx';
import { explain } from '../ui/remedies.tsx';
import { Callout, Fact } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';

/** The selection; or else everything, unless that has gaps and the cursor is in a region. */
function initialRange(tab: SourceTab): RangeText {
  const { regions } = tab.source;
  const all = extentOf(regions);
  const part =
    selectionOf(tab.view) ?? (gapsWithin(regions, all).length > 0 ? regionOf(tab) : undefined);
  return { start: formatAddress((part ?? all).address), size: part ? String(part.size) : '' };
}

export function HashDialog({ tab }: { tab: SourceTab }): ReactNode {
  const { id, source } = tab;
  const [text, setText] = useState(() => initialRange(tab));
  const [pasted, setPasted] = useState('');
  const isEmpty = source.regions.length === 0;
  const range = isEmpty ? extentOf([]) : parseRangeText(text, tab).range;
  const { jobId, value, error } = useAsync(range && [id, range], (task) =>
    followJob<'hash'>(api.startHash({ id, range, algorithms: HASH_ALGORITHMS }), task),
  );
  const hashes = value?.hashes;
  const wanted = parseField(pasted, parsePastedHash);

  return (
    <Dialog title={`Hashes of ${titleOf(tab)}`} wide>
      {!isEmpty && <RangeFields tab={tab} text={text} onChange={setText} />}
      {source.format !== 'raw' && !source.live && (
        <Callout>
          These hashes cover the memory in the dump. To hash the file itself, view it as raw bytes.
        </Callout>
      )}
      <div className="hash-results">
        {error && <Callout tone="error">{explain(error)}</Callout>}
        {hashes && <HashList hashes={hashes} />}
        {range && !error && !hashes && <JobProgress label="Hashing" jobId={jobId} />}
      </div>
      <TextArea
        label="Check against"
        className="mono"
        rows={2}
        placeholder="Paste a hash, or a line from sha256sum, certutil or Get-FileHash"
        data-autofocus
        value={pasted}
        error={wanted.error}
        hint={wanted.value && hashes && <Match wanted={wanted.value} hashes={hashes} />}
        onChange={setPasted}
      />
    </Dialog>
  );
}

function HashList({ hashes }: { hashes: HashValue[] }): ReactNode {
  return (
    <dl className="facts">
      {hashes.map((hash) => (
        <Fact key={hash.algorithm} name={HASH_LABELS[hash.algorithm]} className="row">
          <code className="grow">{hash.digest}</code>
          <CopyHashButton {...hash} />
        </Fact>
      ))}
    </dl>
  );
}

export function CopyHashButton({ algorithm, digest }: HashValue): ReactNode {
  const what = `the ${HASH_LABELS[algorithm]}`;
  const copy = (): void => attempt(() => copyText(digest, what));
  return <IconButton icon={Copy} label={`Copy ${what}`} onClick={copy} />;
}

function Match({ wanted, hashes }: { wanted: HashValue; hashes: HashValue[] }): ReactNode {
  const matches = hashes.some(({ digest }) => digest === wanted.digest);
  return (
    <strong className={matches ? 'success' : 'danger'}>
      {matches ? '✓ It matches' : '✗ It does not match'} the {HASH_LABELS[wanted.algorithm]} of this
      range.
    </strong>
  );
}
