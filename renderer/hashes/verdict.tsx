import { CircleCheck, CircleX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Report } from '../../core/verify/report/report.ts';
import { DIAGNOSIS_LABELS } from '../../core/verify/result.ts';

/** Whether the bytes match, and if not, the cause and its fix. */
export function Verdict({ report: { verdict, diagnosis } }: { report: Report }): ReactNode {
  return (
    <div
      className="verdict"
      role="status"
      data-testid="verdict"
      data-kind={diagnosis?.kind ?? 'identical'}
    >
      {diagnosis ? <CircleX className="danger" /> : <CircleCheck className="success" />}
      <div>
        <h2>
          {verdict} {diagnosis && `${DIAGNOSIS_LABELS[diagnosis.kind]}.`}
        </h2>
        {diagnosis && (
          <>
            <p>{diagnosis.message}</p>
            <p className="muted">{diagnosis.fix}</p>
          </>
        )}
      </div>
    </div>
  );
}
