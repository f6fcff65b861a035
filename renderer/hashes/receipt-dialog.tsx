import { useState, type ReactNode } from 'react';
import { printable } from '../../core/text.ts';
import { receiptReport, type Report } from '../../core/verify/report/report.ts';
import { api, host } from '../app/backend.ts';
import { followJob, JobProgress } from '../app/jobs.tsx';
import { baseName } from '../app/sources.ts';
import { useAsync } from '../ui/async.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { explain } from '../ui/remedies.tsx';
import { Callout, Fact } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';
import { Verdict } from './verdict.tsx';

export function ReceiptDialog({ receipt }: { receipt: string }): ReactNode {
  // Choices are counted, so that choosing the same file again checks it again.
  const [chosen, setChosen] = useState<{ file?: string; count: number }>({ count: 0 });
  const { jobId, value, error } = useAsync([receipt, chosen], (task) =>
    followJob<'receipt'>(api.startReceiptCheck({ receipt, file: chosen.file }), task),
  );

  async function chooseFile(): Promise<void> {
    const [file] = await host().pickFiles!({ title: 'The saved file' });
    if (file !== undefined) setChosen(({ count }) => ({ file, count: count + 1 }));
  }

  return (
    <Dialog
      title={`Check ${printable(baseName(receipt))}`}
      wide
      actions={<Button onClick={() => attempt(chooseFile)}>Choose the saved file…</Button>}
    >
      {error && <Callout tone="error">{explain(error)}</Callout>}
      {value && <Outcome report={receiptReport(receipt, value)} />}
      {!error && !value && <JobProgress label="Checking" jobId={jobId} />}
    </Dialog>
  );
}

function Outcome({ report }: { report: Report }): ReactNode {
  return (
    <>
      <Verdict report={report} />
      <dl className="facts">
        {report.facts.map(([label, value]) => (
          <Fact key={label} name={label} className={/^[\da-f]+$/.test(value) ? 'mono' : undefined}>
            {printable(value)}
          </Fact>
        ))}
      </dl>
    </>
  );
}
