import { CircleX, TriangleAlert } from 'lucide-react';
import { flushSync } from 'react-dom';
import { useDeferredValue, useMemo, useRef, useState, type ReactNode } from 'react';
import {
  describeProblem,
  distinct,
  StructError,
  type MissingName,
} from '../../core/structs/problems.ts';
import { TARGETS, type TargetName } from '../../core/structs/targets.ts';
import { formatCount, formatExactSize } from '../../core/units.ts';
import { changeSettings, useSettings } from '../app/backend.ts';
import { showPane } from '../app/panes.ts';
import type { SourceTab } from '../app/tabs.ts';
import { byteOrders } from '../inspector/words.tsx';
import { Button } from '../ui/button.tsx';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { SelectField, TextArea } from '../ui/fields.tsx';
import { parseText, STRUCT_PANE, structViews, targetOf, type ParsedText } from './structs.ts';

const PROBLEMS_SHOWN = 50;

const EXAMPLE = `#pragma pack(push, 1)
struct frame_header {
    char     magic[4];
    uint16_t width, height;
    void    *pixels;
};
#pragma pack(pop)`;

export function editStructs(tab: SourceTab): Promise<void> {
  return showDialog((close) => <StructDialog tab={tab} close={close} />);
}

function StructDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const [text, setText] = useState(useSettings.getState().structText);
  const [target, setTarget] = useState(targetOf(tab));
  const settled = useDeferredValue(text);
  const area = useRef<HTMLTextAreaElement>(null);
  const bigEndian = !byteOrders.use(tab.id).littleEndian;
  const parsed = useMemo(() => parseText(settled, target, bigEndian), [settled, target, bigEndian]);
  const { records } = parsed;

  function run(): void {
    const latest = parseText(text, target, bigEndian);
    const [cause] = [...latest.errors, ...latest.omissions];
    if (cause && latest.records.length === 0) throw new StructError(cause);
    changeSettings({ structText: text });
    structViews.set(tab.id, { target });
    close();
    showPane(STRUCT_PANE);
  }

  /** Puts a line at the top, and selects the part of it that is only a suggestion. */
  function define([before, suggestion = '', after = '']: Definition): void {
    flushSync(() => setText(`${before}${suggestion}${after}\n${text}`));
    area.current!.focus();
    area.current!.setSelectionRange(before.length, before.length + suggestion.length);
    area.current!.scrollTo(0, 0);
  }

  function showLine(line: number): void {
    const lines = text.split('\n');
    const end = lines.slice(0, line).join('\n').length;
    const box = area.current!;
    box.focus();
    box.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
    box.scrollTo(0, (box.scrollHeight * line) / lines.length - box.clientHeight / 2);
  }

  const found = records.slice(-4).map(({ name, size }) => `${name}, ${formatExactSize(size)}`);
  return (
    <Dialog
      title="Define structs"
      wide
      submit={{ label: 'Show', disabled: records.length === 0 && settled.trim() !== '', run }}
    >
      <TextArea
        label="C declarations"
        className="mono struct-text"
        ref={area}
        rows={14}
        wrap="off"
        placeholder={EXAMPLE}
        value={text}
        onChange={setText}
        hint={found.join(' · ') || 'Paste a struct, or a whole header.'}
      />
      <ProblemList parsed={parsed} onDefine={define} onShowLine={showLine} />
      <div className="row">
        <SelectField
          label="Target ABI"
          options={Object.keys(TARGETS) as TargetName[]}
          labelOf={(name) => TARGETS[name].label}
          value={target}
          onChange={setTarget}
        />
      </div>
    </Dialog>
  );
}

/** A line of C, in which the user is meant to check or replace the suggestion. */
type Definition = readonly [before: string, suggestion?: string, after?: string];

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
function ProblemList(props: {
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
