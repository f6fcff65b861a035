import { CircleX, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeProblem, distinct, type MissingName } from '../../core/structs/problems.ts';
import { formatCount } from '../../core/units.ts';
import { Button } from '../ui/button.tsx';
import type { ParsedText } from './structs.ts';

const PROBLEMS_SHOWN = 50;

/** A line of C, in which the user is meant to check or replace the suggestion. */
export type Definition = readonly [before: string, suggestion?: string, after?: string];

function definitionOf({ name, role, isCall }: MissingName): Definition {
  if (role === 'type')
    return name.includes(' ') ? [`${name} { `, '…', ' };'] : ['typedef ', '…', ` ${name};`];
  if (isCall) return [`#define ${name}(x) `, '…'];
  if (role === 'condition') return [`#define ${name} `, '1'];
  return [
    `#define ${name} `,
    role === 'attribute' && /packed/i.test(name) ? '__attribute__((packed))' : '…',
  ];
}

/** Every error and warning of a text, with the means to define the names that it lacks. */
export function ProblemList(props: {
  parsed: ParsedText;
  onDefine(definition: Definition): void;
  onShowLine(line: number): void;
}): ReactNode {
  const { parsed, onDefine, onShowLine } = props;
  const { records, errors, omissions } = parsed;
  const warnings = [...records.flatMap((record) => [...(record.warnings ?? [])]), ...omissions];
  const problems = distinct([...errors, ...warnings.toSorted((a, b) => a.line - b.line)]);
  if (problems.length === 0) return null;
  return (
    // oxlint-disable-next-line no-noninteractive-tabindex -- The keyboard must be able to scroll it.
    <ul className="struct-problems" aria-label="Problems" aria-live="polite" tabIndex={0}>
      {problems.slice(0, PROBLEMS_SHOWN).map((problem) => {
        const { missing, line } = problem;
        return (
          <li key={describeProblem(problem)} className="row">
            {errors.includes(problem) ? (
              <CircleX className="danger" aria-label="Error" />
            ) : (
              <TriangleAlert className="warning" aria-label="Warning" />
            )}
            <span className="grow">
              {line > 0 && (
                <>
                  <button type="button" className="link" onClick={() => onShowLine(line)}>
                    Line {line}
                  </button>
                  {': '}
                </>
              )}
              {describeProblem({ ...problem, line: 0 })}
            </span>
            {missing?.role === 'condition' && (
              <Button
                aria-label={`Leave undefined: ${missing.name}`}
                onClick={() => onDefine([`#undef ${missing.name}`])}
              >
                Leave undefined
              </Button>
            )}
            {missing && (
              <Button
                aria-label={`Define ${missing.name}`}
                onClick={() => onDefine(definitionOf(missing))}
              >
                Define
              </Button>
            )}
          </li>
        );
      })}
      {problems.length > PROBLEMS_SHOWN && (
        <li className="muted">And {formatCount(problems.length - PROBLEMS_SHOWN)} more.</li>
      )}
    </ul>
  );
}
