import { useId, type ComponentProps, type ReactNode } from 'react';
import { toErrorInfo } from '../../core/errors.ts';
import { leadingZeroWarning } from '../../core/numbers.ts';
import type { Choice } from './button.tsx';

interface FieldProps<Value> {
  label: string;
  /** Keeps the label for screen readers alone. */
  hideLabel?: boolean;
  hint?: ReactNode;
  /** Shown in place of the hint. */
  error?: string;
  /** Shown in place of the hint, unless there is an error. */
  warning?: string;
  value: Value;
  onChange(value: NoInfer<Value>): void;
}

type NativeProps<Tag extends 'input' | 'textarea' | 'select'> = Omit<
  ComponentProps<Tag>,
  'value' | 'onChange'
>;

interface LabelledProps extends Omit<FieldProps<unknown>, 'value' | 'onChange'> {
  children(control: { id: string }): ReactNode;
}

function Field({ label, hideLabel, hint, error, warning, children }: LabelledProps): ReactNode {
  const id = useId();
  const note = error ?? warning ?? hint;
  const control = {
    id,
    'aria-invalid': error !== undefined,
    'aria-describedby': note ? `${id}-note` : undefined,
  };
  return (
    <div className="field">
      <label htmlFor={id} className={hideLabel ? 'visually-hidden' : undefined}>
        {label}
      </label>
      {children(control)}
      {note && (
        <p
          id={`${id}-note`}
          className={error ? 'hint danger' : warning ? 'hint warning' : 'hint'}
          aria-live="polite"
        >
          {note}
        </p>
      )}
    </div>
  );
}

export function TextField(props: FieldProps<string> & NativeProps<'input'>): ReactNode {
  const { label, hideLabel, hint, error, warning, onChange, className = '', ...rest } = props;
  return (
    <Field {...{ label, hideLabel, hint, error, warning }}>
      {(control) => (
        <input
          className={`input ${className}`}
          autoComplete="off"
          spellCheck={false}
          onChange={(event) => onChange(event.target.value)}
          {...control}
          {...rest}
        />
      )}
    </Field>
  );
}

/** For text that goes to `parseNumber`. */
export function NumberField(props: ComponentProps<typeof TextField>): ReactNode {
  return <TextField warning={leadingZeroWarning(props.value)} {...props} />;
}

export function TextArea(props: FieldProps<string> & NativeProps<'textarea'>): ReactNode {
  const { label, hideLabel, hint, error, warning, onChange, className = '', ...rest } = props;
  return (
    <Field {...{ label, hideLabel, hint, error, warning }}>
      {(control) => (
        <textarea
          className={`input ${className}`}
          spellCheck={false}
          onChange={(event) => onChange(event.target.value)}
          {...control}
          {...rest}
        />
      )}
    </Field>
  );
}

export function SelectField<Value extends string | number>(
  props: FieldProps<Value> & NativeProps<'select'> & { options: readonly Choice<Value>[] },
): ReactNode {
  const { label, hideLabel, hint, error, warning, onChange, options, ...rest } = props;
  return (
    <Field {...{ label, hideLabel, hint, error, warning }}>
      {(control) => (
        <select
          className="input"
          onChange={(event) => onChange(options[event.target.selectedIndex]!.value)}
          {...control}
          {...rest}
        >
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface CheckboxProps extends NativeProps<'input'> {
  label: string;
  hint?: ReactNode;
  checked: boolean;
  onChange(checked: boolean): void;
}

/** With `type="radio"` and a `name`, a radio button. */
export function Checkbox({ label, hint, onChange, ...rest }: CheckboxProps): ReactNode {
  const id = useId();
  return (
    <div className="check">
      <input
        id={id}
        type="checkbox"
        aria-describedby={hint ? `${id}-note` : undefined}
        onChange={(event) => onChange(event.target.checked)}
        {...rest}
      />
      <label htmlFor={id}>{label}</label>
      {hint && (
        <p id={`${id}-note`} className="hint">
          {hint}
        </p>
      )}
    </div>
  );
}

export type Parsed<Value> = { value?: Value; error?: string };

/** What `parse` makes of a field's text, or why it cannot. A blank field gives neither. */
export function parseField<Value>(text: string, parse: (text: string) => Value): Parsed<Value> {
  try {
    return text.trim() === '' ? {} : { value: parse(text) };
  } catch (error) {
    return { error: toErrorInfo(error).message };
  }
}
